import { modelNames } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import type { Block, Range, Statement } from "../../../python";
import type { Code } from "./code";
import { type Edit, type Import, insert, type Suggestion } from "./edits";
import { isSurelyBound, localNames } from "./scope";

export const MODELS = "django.db.models";
export const FUNCTIONS = "django.db.models.functions";

const isImport = ({ kind }: Statement): boolean => kind === "import" || kind === "importFrom";

/** Spells the names that a fix uses at one place of a file, and collects the imports that they need. */
export class Names {
  readonly imports: Import[] = [];
  private readonly taken: ReadonlySet<string>;

  constructor(
    private readonly code: Code,
    private readonly place: Range,
  ) {
    this.taken = localNames(code, place);
  }

  /** `name` of `module`: as the file has it, or newly imported, under an alias if the name means something else. */
  of(module: string, name: string): string {
    const { py } = this.code.file.project.django;
    const wanted = py.isolated(() => py.attempt(() => py.importName(`${module}.${name}`)));
    const globals = py.modules.loadFile(this.code.file.source.file).attributes;
    const holds = (variable: string, value: unknown): boolean =>
      !this.taken.has(variable) && py.isolated(() => py.attempt(() => globals.get(variable))) === value;
    // The evaluator also knows what is imported only for a type checker, or further down.
    const isReady = (variable: string, value: unknown): boolean =>
      holds(variable, value) && isSurelyBound(this.code, variable, module, this.place);
    if (isReady(name, wanted)) return name;
    if (module === MODELS && isReady("models", py.modules.load(MODELS))) return `models.${name}`;
    const spelled =
      module === "datetime" ? ["dt", "datetime"].find((each) => isReady(each, py.modules.load(module))) : undefined;
    if (spelled) return `${spelled}.${name}`;
    const isFree = (variable: string): boolean => holds(variable, undefined) || holds(variable, wanted);
    let alias = isFree(name) ? name : `${module.replace(/\..*/, "")}_${name}`;
    while (!isFree(alias)) alias += "_";
    if (!isReady(alias, wanted)) this.imports.push({ module, name: alias === name ? name : `${name} as ${alias}` });
    return alias;
  }

  /** A manager that has all of a model's rows, such as `Book.objects`. */
  allRows(model: Model): string {
    const { module, manager } = modelNames(this.code.file.project.django, model);
    return `${this.of(module, model.name)}.${manager}`;
  }
}

function importLines(imports: readonly Import[]): string[] {
  const modules = [...new Set(imports.map(({ module }) => module))].sort();
  return modules.map((module) => {
    const names = new Set(imports.filter((each) => each.module === module).map(({ name }) => name));
    return `from ${module} import ${[...names].sort().join(", ")}`;
  });
}

/** Adds imports below those at the top of the file, and beside Django's where it has some. */
export function importEdits(code: Code, imports: readonly Import[]): Edit[] {
  if (imports.length === 0) return [];
  const { text } = code.file.source;
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const lines = importLines(imports).join(newline);
  const isDocstring = (each: Statement): boolean => each.kind === "expression" && each.value.kind === "constant";
  const firstCode = code.body.findIndex((each) => !isImport(each) && !isDocstring(each));
  const header = code.body.slice(0, firstCode < 0 ? undefined : firstCode);
  const anchor = header.findLast((each) => /^(from|import) django\b/.test(code.text(each))) ?? header.at(-1);
  if (!anchor) return [insert(code.body[0]?.start ?? 0, lines + newline)];
  const rest = /^[^\r\n]*/.exec(text.slice(anchor.end))?.[0] ?? "";
  // The next statement is on the same line, and may be the one that needs the import.
  if (/^\s*[;\\]/.test(rest)) return [insert(anchor.end, `; ${importLines(imports).join("; ")}`)];
  return [insert(anchor.end + rest.length, newline + lines)];
}

/** For a variant of the file, whose functions have the saved module's globals: imports in the block itself, before its edits. */
export function localImports(code: Code, block: Block, { imports = [], edits }: Suggestion): Edit[] {
  const firstEdit = Math.min(...edits.map(({ start }) => start));
  const start = block.find(({ end }) => end > firstEdit)?.start;
  if (imports.length === 0 || start === undefined) return [];
  const indent = /[^\r\n]*$/.exec(code.text({ start: Math.max(0, start - 400), end: start }))?.[0] ?? "";
  const separator = indent.trim() ? "; " : `\n${indent}`;
  return [insert(start, importLines(imports).join(separator) + separator)];
}
