import { setMaxListeners } from "node:events";
import { setTimeout as after } from "node:timers/promises";
import type { Finding, PageDigest, QueryOptions, Reached, Route, Unexplained, WantedFixes } from "../../analysis/api";
import { HOVER_ROWS, HOVER_WIDTH } from "../hover";
import type { Settings } from "../settings";
import type { Background } from "./background";
import type { Answer, Arguments, Method, Urgency } from "./messages";

/** The most pages that are traced for the diagnostics of one file. */
const MOST_ROUTES = 12;

/** A project whose requests can be followed. */
export interface Site {
  readonly root: string;
  readonly settings: Settings;
}

/** Nobody asked for these traces, so none reaches the user's own server. */
function unaskedOptions({ settings }: Site): QueryOptions {
  const data = settings.data === "server" ? "auto" : settings.data;
  return { ...settings, data, scratchServer: false, limit: HOVER_ROWS, run: "always" };
}

/**
 * What the background knows of the sites until the next change. Each question is asked once, and only after a delay, so
 * that typing starts no work. An answer is undefined once the snapshot has ended, and where the thread has failed.
 */
export class Snapshot {
  private readonly life = new AbortController();
  private readonly answers = new Map<string, Promise<unknown>>();
  /** The documents whose diagnostics have been asked for. */
  readonly checked = new Set<string>();
  /** Settles after the delay, or when the snapshot ends. */
  readonly quiet: Promise<void>;

  constructor(
    private readonly background: Background,
    delay: number,
  ) {
    setMaxListeners(0, this.life.signal);
    this.quiet = after(delay, undefined, { signal: this.life.signal, ref: false }).catch(() => undefined);
  }

  get hasEnded(): boolean {
    return this.life.signal.aborted;
  }

  end(): void {
    this.life.abort();
  }

  async routes({ root, settings }: Site): Promise<readonly Route[] | undefined> {
    return (await this.ask("shown", root, "routes", root, settings))?.routes;
  }

  reaching({ root, settings }: Site, targets: readonly Reached[]): Promise<Route[][] | undefined> {
    return this.ask("shown", targets, "routesReaching", { root, targets }, settings);
  }

  digest(
    site: Site,
    { url = "", template }: Pick<Route, "url" | "template">,
    urgency: Urgency = "shown",
  ): Promise<PageDigest | Unexplained | undefined> {
    const target = { folder: site.root, url, template };
    return this.ask(urgency, [site.root, url], "pageDigest", target, unaskedOptions(site), HOVER_WIDTH);
  }

  /** Those in the file, from the pages that are likely to reach it. */
  async findings({ root, settings }: Site, file: string, fixes: WantedFixes): Promise<Finding[] | undefined> {
    const question = { folder: root, files: [file], mostRoutes: MOST_ROUTES };
    const urgency = fixes === "none" ? "ahead" : "command";
    const found = await this.ask(urgency, [file, fixes], "pageFindings", question, settings, fixes);
    return found?.findings.filter((each) => each.file === file);
  }

  private ask<Name extends Method>(
    urgency: Urgency,
    subject: unknown,
    method: Name,
    ...args: Arguments<Name>
  ): Promise<Answer<Name> | undefined> {
    const key = JSON.stringify([method, subject]);
    const answer =
      this.answers.get(key) ?? this.quiet.then(() => this.background.ask(urgency, this.life.signal, method, ...args));
    this.answers.set(key, answer);
    return answer as Promise<Answer<Name> | undefined>;
  }
}
