import { assumed, type Call, type Value } from "../../python";
import { type Django, perProject } from "../context";
import { withoutSecrets } from "../secrets";
import { readDotenv } from "./dotenv";
import { absolutePath, isFile, isOwnFile } from "./own-files";
import { parentOf } from "./paths";

/** How a library decodes its file. */
interface Decoding {
  /** The `encoding` argument. */
  readonly encoding?: Value;
  /** Whether a byte-order mark becomes part of the first line. */
  readonly keepsMark?: boolean;
}

/**
 * The project's environment variables. Whatever starts a project usually sets those of its `.env`, so they are adopted
 * at the start. That is only a guess, so it gives way to each file that the project's code loads.
 */
class Variables {
  private adopted: { readonly file: string; readonly values: Map<string, Value> } | undefined;

  constructor(private readonly dj: Django) {}

  adopt(file: string): ReadonlyMap<string, string> {
    const { sources, environment } = this.dj.py;
    const values = this.mayRead(file) ? readDotenv(sources, file) : new Map<string, string>();
    this.adopted = { file, values: withoutSecrets(values) };
    for (const [name, value] of this.adopted.values) environment.set(name, value);
    return values;
  }

  /** What the project's code has set or loaded. */
  stated(name: string): Value | undefined {
    const value = this.dj.py.environment.get(name);
    return value === this.adopted?.values.get(name) ? undefined : value;
  }

  /** Takes back the guess about a file that the code now loads, by its library's own rules. */
  disown(file: string): void {
    if (this.adopted?.file !== file) return;
    const guessed = [...this.adopted.values.keys()].filter((name) => this.stated(name) === undefined);
    for (const name of guessed) this.dj.py.environment.delete(name);
    this.adopted = undefined;
  }

  load(values: Iterable<readonly [string, Value]>, overrides: boolean): void {
    for (const [name, value] of values) {
      if (value === null || (!overrides && this.stated(name) !== undefined)) continue;
      this.adopted?.values.delete(name);
      this.dj.py.environment.set(name, value);
    }
  }

  /** What stands for a variable that nothing sets. */
  unset(call: Call, name: string, fallback: Value | undefined): Value {
    if (fallback === undefined) return call.unknown(`it is the environment variable ${name}`);
    this.dj.py.assume(assumed("unsetVariable", name));
    return fallback;
  }

  /** Undefined where the argument isn't known. */
  pathOf(given: Value): string | undefined {
    const path = this.dj.py.str(given);
    if (typeof path === "string") return absolutePath(this.dj.root, path);
    this.dj.settings.lacksVariables = true;
    return undefined;
  }

  /** Where a library starts to look for its file. */
  callersFolder(call: Call): string {
    return parentOf(call.span?.file ?? "") ?? this.dj.root;
  }

  /** Empty where there is no such file. One that can't be read is reported. */
  text(file: string | undefined, { encoding, keepsMark }: Decoding = {}): string {
    const { sources } = this.dj.py;
    if (file === undefined || !isFile(sources, file) || !this.mayRead(file)) return "";
    const saved = sources.inspect(file)?.encoding ?? "UTF-8";
    const expectsUtf8 = typeof encoding !== "string" || /^utf[-_]?8$/i.test(encoding);
    if (expectsUtf8 && !saved.startsWith("UTF-8")) {
      this.leaveOut(file, `it is in ${saved}, and the library that loads it fails on that. Save it as UTF-8`);
      return "";
    }
    return (expectsUtf8 && keepsMark && saved !== "UTF-8" ? "\uFEFF" : "") + (sources.read(file) ?? "");
  }

  private mayRead(file: string): boolean {
    const isOwn = isOwnFile(this.dj.py.sources, this.dj.root, file);
    if (!isOwn) this.leaveOut(file, "it is, or links to, a file outside the project and its repository");
    return isOwn;
  }

  private leaveOut(file: string, reason: string): void {
    this.dj.settings.lacksVariables = true;
    this.dj.report(`${file.replace(`${this.dj.root}/`, "")} is not read: ${reason}.`);
  }
}

export const variablesOf = perProject((dj) => new Variables(dj));
