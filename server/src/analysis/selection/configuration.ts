import path from "node:path";
import { parse, TomlError } from "smol-toml";
import type { FileReader } from "../../python";
import { listed } from "../report/words";
import { RULES } from "../rules/catalog";
import { isRule, type Level, type Levels, parseLevels } from "./level-table";
import { PathPatterns } from "./patterns";
import type { FailOn } from "./types";

const FAIL_ON: readonly FailOn[] = ["error", "warning", "information", "hint", "never"];

type Table = Readonly<Record<string, unknown>>;
type Reader = Pick<FileReader, "read" | "inspect">;

/** What a `[tool.querysight]` table says. */
export interface Configuration {
  readonly levels: Levels;
  /** Later ones win. */
  readonly byPath: readonly { readonly covers: (file: string) => boolean; readonly levels: Levels }[];
  readonly exclude: PathPatterns;
  readonly extendExclude: PathPatterns;
  readonly forceExclude: boolean | undefined;
  readonly respectGitignore: boolean | undefined;
  readonly baseline: string | undefined;
  readonly failOn: FailOn | undefined;
}

const isTable = (value: unknown): value is Table =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);
const isFlag = (value: unknown): value is boolean => typeof value === "boolean";
const isFailOn = (value: unknown): value is FailOn => FAIL_ON.some((each) => each === value);

const off = (ids: readonly string[]): [string, Level][] => ids.map((id) => [id, "off"]);

/** Reads the keys of one table. What is wrong is reported and skipped. */
class Section {
  private readonly unread: Set<string>;
  private readonly folder: string;

  constructor(
    private readonly table: Table,
    private readonly file: string,
    private readonly report: (problem: string) => void,
  ) {
    this.unread = new Set(Object.keys(table));
    this.folder = path.posix.dirname(file);
  }

  read(): Configuration {
    const baseline = this.get("baseline", isText, "a file's path");
    const configuration: Configuration = {
      levels: this.levels(),
      byPath: [
        ...this.byPath("per-file-rules", (given, source) => this.levelsIn(given, source)),
        ...this.byPath("per-file-ignores", (given, source) => new Map(off(this.rulesIn(given, source) ?? []))),
      ],
      exclude: this.patterns("exclude"),
      extendExclude: this.patterns("extend-exclude"),
      forceExclude: this.get("force-exclude", isFlag, "true or false"),
      respectGitignore: this.get("respect-gitignore", isFlag, "true or false"),
      baseline: baseline && path.resolve(this.folder, baseline),
      failOn: this.get("fail-on", isFailOn, listed(FAIL_ON, "or")),
    };
    // Plans read the sizes of tables.
    this.take("rows");
    for (const key of this.unread) this.report(`[tool.querysight] in ${this.file} has no setting \`${key}\`.`);
    return configuration;
  }

  private take(key: string): unknown {
    this.unread.delete(key);
    return this.table[key];
  }

  private get<Value>(key: string, fits: (value: unknown) => value is Value, expected: string): Value | undefined {
    const value = this.take(key);
    if (value === undefined || fits(value)) return value;
    this.report(`\`${key}\` in ${this.file} must be ${expected}.`);
    return undefined;
  }

  private patterns(key: string): PathPatterns {
    return new PathPatterns(this.folder, this.get(key, isTexts, "a list of patterns") ?? []);
  }

  private rulesIn(given: unknown, source: string): string[] | undefined {
    if (!isTexts(given)) {
      if (given !== undefined) this.report(`${source} must be a list of rules.`);
      return undefined;
    }
    for (const id of given)
      if (id !== "ALL" && !isRule(id)) this.report(`${source} names \`${id}\`, which is no rule.`);
    return given.includes("ALL") ? RULES.map(({ id }) => id) : given.filter(isRule);
  }

  private levelsIn(given: unknown, source: string): Levels {
    const { levels, problems } = parseLevels(given, source);
    for (const problem of problems) this.report(problem);
    return levels;
  }

  private levels(): Levels {
    const [select, extra = [], ignore = []] = ["select", "extend-select", "ignore"].map((key) =>
      this.rulesIn(this.take(key), `\`${key}\` in ${this.file}`),
    );
    // A list of nothing but misspelt rules must not make every check pass.
    const others = select?.length ? RULES.map(({ id }) => id).filter((id) => !select.includes(id)) : [];
    return new Map([
      ...off(others.filter((id) => !extra.includes(id))),
      ...this.levelsIn(this.take("rules"), `[tool.querysight.rules] in ${this.file}`),
      ...off(ignore),
    ]);
  }

  private byPath(key: string, levelsOf: (given: unknown, source: string) => Levels): Configuration["byPath"] {
    return Object.entries(this.get(key, isTable, "a table whose keys are patterns") ?? {}).map(([pattern, given]) => {
      const patterns = new PathPatterns(this.folder, [pattern.replace(/^!/, "")]);
      return {
        covers: (file) => patterns.covers(file) !== pattern.startsWith("!"),
        levels: levelsOf(given, `\`${pattern}\` of [tool.querysight.${key}] in ${this.file}`),
      };
    });
  }
}

/** From the pyproject.toml of this very folder. */
function configurationIn(reader: Reader, folder: string, report: (problem: string) => void): Configuration | undefined {
  const file = path.posix.join(folder, "pyproject.toml");
  const text = reader.read(file);
  if (!text?.includes("querysight")) return undefined;
  const encoding = reader.inspect?.(file)?.encoding ?? "UTF-8";
  if (!encoding.startsWith("UTF-8")) {
    report(`${file} is in ${encoding}, and TOML must be UTF-8, so its rule settings are ignored.`);
    return undefined;
  }
  try {
    const { tool } = parse(text);
    const table: unknown = isTable(tool) ? Reflect.get(tool, "querysight") : undefined;
    return isTable(table) ? new Section(table, file, report).read() : undefined;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    report(`${file} is not valid TOML at line ${error.line}, so its rule settings are ignored.`);
    return undefined;
  }
}

/** The levels that a configuration gives to some paths only, as they hold for a file. */
export function levelsByPath({ byPath }: Configuration, file: string): Levels {
  return new Map(byPath.flatMap(({ covers, levels }) => (covers(file) ? [...levels] : [])));
}

/** Finds the nearest configuration above each file, and reads each folder once. */
export class Configurations {
  private readonly byFolder = new Map<string, Configuration | undefined>();

  constructor(
    private readonly reader: Reader,
    private readonly report: (problem: string) => void = () => undefined,
  ) {}

  /** `file` is in the form of `sourcePath`. */
  of(file: string): Configuration | undefined {
    const folder = path.posix.dirname(file);
    if (folder === file || folder === ".") return undefined;
    if (!this.byFolder.has(folder))
      this.byFolder.set(folder, configurationIn(this.reader, folder, this.report) ?? this.of(folder));
    return this.byFolder.get(folder);
  }
}
