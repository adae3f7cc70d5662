import type { Project } from "../../django";
import type { Connect } from "../run/trace";
import type { Position } from "../answers";
import { currentInstant } from "../clock";
import { type Located, Locator } from "../locate";
import type { CompileOptions } from "../options";
import { SourceText } from "./source-text";

/** How long `timezone.now()` stands still, so that what was evaluated with it can be used again. */
const CLOCK_STEP_MS = 30_000;

/** A file as it is now, and the queries in it. */
export class OpenFile {
  constructor(
    readonly project: Project,
    readonly source: SourceText,
    readonly locator: Locator,
    readonly connect: Connect,
  ) {}

  queryAt({ line, column }: Position): Located | undefined {
    const span = this.source.line(line);
    if (!span) return undefined;
    if (column === undefined) return this.locator.startingIn(span.start, span.end);
    const offset = span.start + column - 1;
    return offset <= span.end ? this.locator.at(offset) : undefined;
  }
}

/** Keeps what was evaluated in a project's files for as long as neither they nor the options change. */
export class OpenProject {
  private readonly files = new Map<string, OpenFile>();
  private circumstances = "";
  private clock = { read: Date.now(), now: currentInstant() };

  constructor(readonly project: Project) {}

  changed(file: string): void {
    if (this.project.changed(file)) this.files.clear();
  }

  /** Undefined where the file can't be read. */
  open(file: string, options: CompileOptions): OpenFile | undefined {
    this.adopt(options);
    const known = this.files.get(file);
    if (known) return known;
    const { project } = this;
    const text = project.sources.read(file);
    if (text === undefined) return undefined;
    const { django } = project;
    django.now = options.now ?? this.clock.now;
    django.activeZone = options.zone;
    const connect: Connect = ({ database, zone }, assume) =>
      django.connection({ database, vendor: options.vendor, version: options.dbVersion, zone: zone ?? options.zone, assume });
    const opened = new OpenFile(project, new SourceText(file, text), new Locator(django.py, file), connect);
    this.files.set(file, opened);
    return opened;
  }

  private adopt({ vendor, dbVersion, now, zone }: CompileOptions): void {
    if (Date.now() - this.clock.read > CLOCK_STEP_MS) this.clock = { read: Date.now(), now: currentInstant() };
    const circumstances = [vendor, dbVersion, now ?? this.clock.now, zone].map(String).join();
    if (circumstances === this.circumstances) return;
    this.circumstances = circumstances;
    this.project.vendorOverride = vendor;
    this.files.clear();
  }
}
