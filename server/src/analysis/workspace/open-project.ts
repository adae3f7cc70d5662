import type { Project, Reach } from "../../django";
import { statementsAt } from "../../python";
import type { Span } from "../../values/span";
import type { Position } from "../answers";
import { currentInstant } from "../clock";
import { type Located, Locator } from "../locate";
import type { CompileOptions } from "../options";
import type { Connect } from "../run/trace";
import { CleanParts } from "./clean-parts";
import { type Shown, SourceText } from "./source-text";

/** How long `timezone.now()` stands still, so that what was evaluated with it can be used again. */
const CLOCK_STEP_MS = 30_000;
/** A command that checks a whole project is done with each file before it opens the next. */
const MOST_FILES_KEPT = 20;

/** A file as it is now, and the queries in it. */
export class OpenFile {
  constructor(
    readonly project: Project,
    readonly source: SourceText,
    readonly locator: Locator,
    readonly connect: Connect,
    readonly clean = new CleanParts(),
    private readonly options = { clock: project.django.clock, vendorOverride: project.django.vendorOverride },
  ) {}

  /** Does work under the options that the file was opened with, though other requests have come since. */
  withItsOptions<T>(work: () => T): T {
    const { django } = this.project;
    const { clock, vendorOverride } = django;
    Object.assign(django, this.options);
    try {
      return work();
    } finally {
      Object.assign(django, { clock, vendorOverride });
    }
  }

  queryAt({ line, column, orNearby }: Position): Located | undefined {
    const span = this.source.line(line);
    if (!span) return undefined;
    if (column === undefined) return this.locator.startingIn(span.start, span.end) ?? this.continuedOn(span);
    const offset = this.source.offset(line, column);
    const exact = offset === undefined ? undefined : this.locator.at(offset);
    if (exact || !orNearby) return exact;
    const statement = statementsAt(this.locator.source.body, span.start).at(-1);
    const around = statement && this.locator.startingIn(statement.start, statement.start + 1);
    // The query in the head of a loop is not that of each line of its body.
    return around && around.span.end > span.start ? around : this.locator.startingIn(span.start, span.end);
  }

  /** The query that a later line of a statement starts with or is in. `find` and `diff` name such lines. */
  private continuedOn({ start, end }: { start: number; end: number }): Located | undefined {
    const { text, body } = this.locator.source;
    const first = start + text.slice(start, end).search(/\S|$/);
    const statement = statementsAt(body, first).at(-1);
    return statement && statement.start < start ? this.locator.at(first) : undefined;
  }

  /** The text that a span is in: this file's, or another of the project. */
  sourceOf({ file }: Span): SourceText {
    return file === this.source.file ? this.source : new SourceText(file, this.project.sources.read(file) ?? "");
  }
}

/** Keeps what was evaluated in a project's files for as long as neither they nor the options change. */
export class OpenProject {
  private readonly files = new Map<string, OpenFile>();
  private clean = new CleanParts();
  private circumstances = "";
  private instant = "";
  private clock = { read: Date.now(), now: currentInstant() };

  constructor(readonly project: Project) {}

  changed(file: string): Reach {
    const reach = this.project.changed(file);
    if (reach !== "nothing") this.files.clear();
    if (reach === "further") this.clean = new CleanParts();
    return reach;
  }

  /** Undefined where the file can't be read. */
  open(file: string, options: CompileOptions, shown?: Shown): OpenFile | undefined {
    this.adopt(options);
    const known = this.files.get(file);
    if (known) return known;
    const { project } = this;
    const text = project.sources.read(file);
    if (text === undefined) return undefined;
    const { django } = project;
    const { vendor, dbVersion: version } = options;
    django.clock = { now: options.now ?? this.clock.now, zone: options.zone, isMidMonth: options.isMidMonth };
    const connect: Connect = ({ database, zone = options.zone }, assume) =>
      django.connection({ database, vendor, version, zone, assume });
    const locator = new Locator(django.py, file, new Set(options.flipped));
    const opened = new OpenFile(project, new SourceText(file, text, shown), locator, connect, this.clean);
    this.files.set(file, opened);
    for (const old of [...this.files.keys()].slice(0, -MOST_FILES_KEPT)) this.files.delete(old);
    return opened;
  }

  close(file: string): void {
    this.files.delete(file);
  }

  /** Forgets what was evaluated under other options. */
  adopt({ vendor, dbVersion, now, zone, flipped = [] }: CompileOptions): void {
    if (Date.now() - this.clock.read > CLOCK_STEP_MS) this.clock = { read: Date.now(), now: currentInstant() };
    const circumstances = [vendor, dbVersion, now, zone, ...flipped].map(String).join();
    const instant = String(this.clock.now);
    if (circumstances === this.circumstances && instant === this.instant) return;
    if (circumstances !== this.circumstances) this.clean = new CleanParts();
    [this.circumstances, this.instant] = [circumstances, instant];
    this.project.vendorOverride = vendor;
    this.files.clear();
  }
}
