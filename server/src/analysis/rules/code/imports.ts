import { modelNames } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import { namesBoundBy, type Range, sharesScope, type Statement, statementsIn } from "../../../python";
import type { Code } from "./code";
import { type Edit, type Import, insert } from "./edits";

export const MODELS = "django.db.models";
export const FUNCTIONS = "django.db.models.functions";

const isImport = ({ kind }: Statement): boolean => kind === "import" || kind === "importFrom";

function boundNames(statement: Statement): readonly string[] {
  if (statement.kind !== "import" && statement.kind !== "importFrom") return namesBoundBy(statement);
  return statement.names === "*" ? [] : statement.names.map(({ name, alias }) => alias ?? name.replace(/\..*/, ""));
}

/** Spells the names that a fix uses at one place of a file, and collects the imports that they need. */
export class Names {
  readonly imports: Import[] = [];
  private readonly taken: ReadonlySet<string>;

  constructor(
    private readonly code: Code,
    place: Range,
  ) {
    const functions = code.statementsAround(place).flatMap((each) => (each.kind === "function" ? each.definition : []));
    this.taken = new Set(
      functions.flatMap(({ parameters, body }) => [
        ...parameters.map(({ name }) => name),
        ...[...statementsIn(body, sharesScope)].flatMap(boundNames),
      ]),
    );
  }

  /** `name` of `module`: as the file has it, or newly imported, under an alias if the name means something else. */
  of(module: string, name: string): string {
    const { py } = this.code.file.project.django;
    const wanted = py.isolated(() => py.attempt(() => py.importName(`${module}.${name}`)));
    const globals = py.modules.loadFile(this.code.file.source.file).attributes;
    const holds = (variable: string, value: unknown): boolean =>
      !this.taken.has(variable) && py.isolated(() => py.attempt(() => globals.get(variable))) === value;
    if (holds(name, wanted)) return name;
    if (module === MODELS && holds("models", py.modules.load(MODELS))) return `models.${name}`;
    const alias = holds(name, undefined) ? name : `${module.replace(/\..*/, "")}_${name}`;
    if (!holds(alias, wanted)) this.imports.push({ module, name: alias === name ? name : `${name} as ${alias}` });
    return alias;
  }

  /** A manager that has all of a model's rows, such as `Book.objects`. */
  allRows(model: Model): string {
    const { module, manager } = modelNames(this.code.file.project.django, model);
    return `${this.of(module, model.name)}.${manager}`;
  }
}

export function importLines(imports: readonly Import[]): string[] {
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
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const lines = importLines(imports).join(newline);
  const isDocstring = (each: Statement): boolean => each.kind === "expression" && each.value.kind === "constant";
  const firstCode = code.body.findIndex((each) => !isImport(each) && !isDocstring(each));
  const header = code.body.slice(0, firstCode < 0 ? undefined : firstCode);
  const anchor = header.findLast((each) => /^(from|import) django\b/.test(code.text(each))) ?? header.at(-1);
  if (!anchor) return [insert(code.body[0]?.start ?? 0, lines + newline)];
  const rest = /^[^\r\n]*/.exec(text.slice(anchor.end))?.[0] ?? "";
  return [insert(anchor.end + rest.length, newline + lines)];
}
