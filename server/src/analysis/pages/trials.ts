import type { Fix } from "../answers";
import type { CompileOptions } from "../options";
import { openSite } from "../requests/open-site";
import { applyEdits } from "../rules/code/edits";
import { Files } from "../workspace/files";
import type { OpenFile } from "../workspace/open-project";
import { SourceText } from "../workspace/source-text";
import { Workspace } from "../workspace/workspace";
import type { Perform } from "./page-cache";
import { visitName } from "./page-visit";
import type { PageProblem } from "./problem";
import { signatureOf } from "./repeat-problems";
import { repeatsOf } from "./repeats";
import type { Change } from "./site-code";
import { tracePage } from "./traced-page";

/** Each may start the site again. */
const MOST_TRIALS = 24;

/** A second reading of the same files, whose edits nobody else sees. */
export function copyOf({ listener, scratch, files }: Workspace, root: string): Workspace {
  return new Workspace(root, { fault: (error) => listener.fault?.(error) }, scratch, new Files(files.edits));
}

/** Traces pages again with a change made, to see whether it does what it is meant to. */
export class Trials {
  private copy: Workspace | undefined;
  /** The file that the last trial has left edited, and its own text. */
  private edited: readonly [file: string, text: string] | undefined;
  private left = MOST_TRIALS;

  constructor(
    private readonly workspace: Workspace,
    private readonly site: OpenFile,
    private readonly options: CompileOptions,
    private readonly perform: Perform,
  ) {}

  /** Undefined unless the page answers as before, with that repeat gone and no new one. */
  async fixOf({ visit }: PageProblem, change: Change): Promise<Fix | undefined> {
    if (this.left-- <= 0) return undefined;
    const [fix] = await this.perform({
      name: [visitName(visit.route), visit.own, change],
      restsOn: [visitName(visit.route)],
      run: async () => [(await this.tried(visit, change)) ?? []].flat(),
      textsOf: () => change.edits.map(({ text }) => text),
    });
    return fix;
  }

  private async tried(visit: PageProblem["visit"], change: Change): Promise<Fix | undefined> {
    const { root, sources } = this.site.project;
    const source = new SourceText(change.file, sources.read(change.file) ?? "");
    const copy = (this.copy ??= copyOf(this.workspace, root));
    if (this.edited && this.edited[0] !== source.file) copy.edit(...this.edited);
    this.edited = [source.file, source.text];
    copy.edit(source.file, applyEdits(source.text, change.edits));
    const site = await openSite(copy, root, this.options);
    const page = typeof site === "string" ? site : await tracePage(copy, site, visit.route, visit.rows, this.options);
    if (typeof page === "string" || page.status !== visit.status) return undefined;
    const [before, after] = [visit.statements, page.sent.length];
    const left = repeatsOf(page).map(signatureOf);
    const isBetter = visit.own.length > 0 ? after < before : after <= before;
    if (!isBetter || left.some((each) => visit.own.includes(each)) || left.length > visit.all.length - visit.own.length)
      return undefined;
    const queries = before === 1 ? "1 query" : `${before} queries`;
    const outcome = after === before ? `still sends ${queries}` : `goes from ${queries} to ${after}`;
    return {
      title: `${change.title}: ${visit.route.pattern} ${outcome}`,
      edits: change.edits.map(({ text, ...range }) => ({
        region: source.region({ file: source.file, ...range }),
        replacement: text,
      })),
      safe: change.isSafe === true,
    };
  }
}
