import { homedir } from "node:os";
import path from "node:path";
import type { Connection, WorkspaceFolder } from "vscode-languageserver";
import { Analysis } from "../analysis";
import { DATA_KINDS, type DataOptions, type FileOptions, isVendor, isVersionNumber } from "../analysis/api";
import { fileOf } from "./positions";

const SECTION = "querysight";

export interface Settings extends FileOptions, DataOptions {
  readonly inlayHints: boolean;
  readonly codeLens: boolean;
  readonly requestLens: boolean;
  /** What is wrong with the settings, for the user. */
  readonly problems: readonly string[];
}

function property(holder: unknown, name: string): unknown {
  return typeof holder === "object" && holder !== null ? Reflect.get(holder, name) : undefined;
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() ? value.trim() : undefined;
}

/** Puts a zone and a "now", as the user typed them, in place of those of `settings`. */
export function withClock(settings: Settings, zoneText: string | undefined, nowText: string | undefined): Settings {
  const zone = zoneText && Analysis.isZone(zoneText) ? zoneText : undefined;
  const now = nowText && Analysis.isInstant(nowText.trim()) ? nowText.trim() : undefined;
  const problems = [
    ...settings.problems,
    ...(zoneText && !zone ? [`\`${zoneText}\` is not a time zone such as Asia/Tokyo, so it is ignored.`] : []),
    ...(nowText && !now ? [`\`${nowText}\` is not a time such as 2024-11-05T12:00+01:00, so it is ignored.`] : []),
  ];
  return { ...settings, zone: zone ?? settings.zone, now: now ?? settings.now, problems };
}

/** An answer that also tells what is wrong with the settings. */
export function withProblemsOf<Answer extends Pick<Settings, "problems">>(settings: Settings, answer: Answer): Answer {
  return { ...answer, problems: [...settings.problems, ...answer.problems] };
}

/** Paths are relative to `folder`. */
function parse(section: unknown, folder: string | undefined): Settings {
  const get = (name: string): unknown => property(section, name);
  const pathOf = (value: unknown): string | undefined => {
    const text = textOf(value)?.replace(/^\$\{workspaceFolder\}/, ".");
    return text && path.resolve(folder ?? "", text.replace(/^~(?=[\\/])/, homedir));
  };
  const [vendor, fixtures] = [get("vendor"), get("fixtures")];
  const settings: Settings = {
    boundary: folder,
    vendor: isVendor(vendor) ? vendor : undefined,
    settingsModule: textOf(get("settingsModule")),
    djangoVersion: [textOf(get("djangoVersion"))].find((text) => text !== undefined && isVersionNumber(text)),
    environment: pathOf(get("environment")),
    interpreter: pathOf(get("interpreter")),
    data: DATA_KINDS.find((kind) => kind === get("data")),
    fixtures: Array.isArray(fixtures) ? fixtures.flatMap((each) => pathOf(each) ?? []) : [],
    snapshot: pathOf(get("snapshot")),
    scratchServer: get("scratchServer") === true,
    serverStatistics: get("serverStatistics") === true,
    cache: get("cache") !== false,
    inlayHints: get("inlayHints") !== false,
    codeLens: get("codeLens") === true,
    requestLens: get("requestLens") !== false,
    ...Analysis.readLevels(get("rules"), "The setting `querysight.rules`"),
  };
  return withClock(settings, textOf(get("timeZone")), textOf(get("now")));
}

/** The settings of each of the editor's folders: asked for where the editor answers such requests, else as last sent. */
export class SettingsStore {
  private readonly known = new Map<string | undefined, Promise<Settings>>();
  private sent: unknown;

  constructor(
    private readonly connection: Connection,
    private readonly canAsk: boolean,
    private folders: readonly WorkspaceFolder[],
  ) {}

  of(file: string): Promise<Settings> {
    const holds = ({ uri }: WorkspaceFolder): boolean => {
      const relative = path.relative(fileOf(uri) ?? file, file);
      return relative !== "" && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
    };
    const scopeUri = this.folders.filter(holds).sort((a, b) => b.uri.length - a.uri.length)[0]?.uri;
    const settings = this.known.get(scopeUri) ?? this.read(scopeUri);
    this.known.set(scopeUri, settings);
    return settings;
  }

  changed(sent: unknown): void {
    this.sent = property(sent, SECTION);
    this.known.clear();
  }

  foldersChanged(added: readonly WorkspaceFolder[], removed: readonly WorkspaceFolder[]): void {
    this.folders = [...this.folders.filter(({ uri }) => !removed.some((each) => each.uri === uri)), ...added];
  }

  private async read(scopeUri: string | undefined): Promise<Settings> {
    const section: unknown = this.canAsk
      ? await this.connection.workspace.getConfiguration({ scopeUri, section: SECTION }).catch(() => undefined)
      : this.sent;
    return parse(section, scopeUri && fileOf(scopeUri));
  }
}
