import path from "node:path";
import type { Model } from "../../../orm/schema/model";
import { type Expression, sharesScope, statementsIn } from "../../../python";
import { calledName, type CallNode, type Code } from "../code/code";
import { insert, lineStartOf, type Suggestion } from "../code/edits";
import { type PendingWrite, pendingWrites, textOf } from "../code/migration-writes";
import { laterMigrations } from "../code/purpose";
import { certainDialect } from "../guesses";
import type { Problem, Rule } from "../rule";

/** The operations that alter or index a table. */
const ALTERS = /^(AddField|RemoveField|AlterField|AddConstraint|RemoveConstraint|AddIndex|AlterUniqueTogether)$/;

/** An operation on the schema. */
interface Change {
  readonly call: CallNode;
  readonly kind: string;
  readonly model: string | undefined;
  readonly field: string | undefined;
}

function argumentOf({ args }: CallNode, position: number, ...names: readonly string[]): Expression | undefined {
  const named = names.map((wanted) => args.find(({ name }) => name?.text === wanted)).find((each) => each);
  return (named ?? (args[position]?.name ? undefined : args[position]))?.value;
}

function changeOf(code: Code, call: Expression): Change[] {
  const kind = calledName(call) ?? "";
  // The links of a many-to-many field are in a table of their own.
  if (call.kind !== "call" || !ALTERS.test(kind) || code.text(call).includes("ManyToManyField(")) return [];
  const model = textOf(argumentOf(call, 0, kind === "AlterUniqueTogether" ? "name" : "model_name"))?.toLowerCase();
  return [{ call, kind, model, field: kind.endsWith("Field") ? textOf(argumentOf(call, 1, "name")) : undefined }];
}

/** Whether an earlier migration of the app made a foreign key to a model. */
function isPointedAt(code: Code, model: Model): boolean {
  const { project, source } = code.file;
  const [folder, own] = [path.posix.dirname(source.file), path.posix.basename(source.file)];
  const key = new RegExp(
    String.raw`(ForeignKey|OneToOneField)\((?:(?!Field\()[^])*?["']${model.appLabel}\.${model.modelName}["']`,
    "i",
  );
  return (project.sources.list(folder) ?? []).some(
    (name) => name < own && name.endsWith(".py") && key.test(project.sources.read(`${folder}/${name}`) ?? ""),
  );
}

/** The change that fails after a write. */
function blockedBy(
  code: Code,
  { model, keys }: PendingWrite,
  before: readonly Change[],
  after: readonly Change[],
): Change | undefined {
  const isOwn = (change: Change): boolean => change.model === model.modelName;
  // Django checks a key that it adds at once, and settles the checks of one that it alters or removes.
  const [earlier, later] = [before.filter(isOwn), after.filter(isOwn)];
  const isAdded = (name: string): boolean =>
    earlier.some((each) => each.field === name && /^A(dd|lter)Field$/.test(each.kind));
  const waiting = keys.filter(({ name }) => !isAdded(name) && later[0]?.field !== name);
  if (keys.length > 0 ? waiting.length === 0 : !isPointedAt(code, model)) return undefined;
  // The index of a new column is made last of all.
  const isIndexedLast = ({ kind, call }: Change): boolean =>
    kind === "AddField" && /ForeignKey\(|SlugField\(|db_index=True/.test(code.text(call));
  return later[0] ?? earlier.find(isIndexedLast);
}

/** Has the waiting checks made at the end of the function, so that the migration stays one transaction. */
function checkKeysNow(code: Code, name: string): Suggestion | undefined {
  const owner = code.body.findLast((each) => each.kind === "function" && each.definition.name === name);
  const { body = [], parameters = [] } = owner?.kind === "function" ? owner.definition : {};
  const [last, editor] = [body.at(-1), parameters[1]];
  const next = last && lineStartOf(code, last);
  const leavesEarly = [...statementsIn(body, sharesScope)].some(({ kind }) => kind === "return");
  if (!last || !next || editor?.mode !== "either" || leavesEarly) return undefined;
  const end = last.end + code.file.source.text.slice(last.end).search(/\r?\n|$/);
  const edits = [insert(end, `${next}${editor.name}.connection.check_constraints()`)];
  return { title: "Check the foreign keys before the table changes", edits, keepsHistory: true };
}

function problemOf(code: Code, operations: readonly Expression[], index: number): Problem[] {
  const run = operations[index];
  const forwards = run?.kind === "call" && calledName(run) === "RunPython" ? argumentOf(run, 0, "code") : undefined;
  if (!run || forwards?.kind !== "name") return [];
  const changes = (nodes: readonly Expression[]): Change[] => nodes.flatMap((node) => changeOf(code, node));
  const [before, after] = [changes(operations.slice(0, index)), changes(operations.slice(index + 1))];
  const label = path.posix.basename(path.posix.dirname(path.posix.dirname(code.file.source.file)));
  for (const write of before.length + after.length > 0 ? pendingWrites(code, forwards.name) : []) {
    const isOfApp = write.model.appLabel === label || write.model.declaration.span?.file.includes(`/${label}/`);
    const change = isOfApp ? blockedBy(code, write, before, after) : undefined;
    if (!change) continue;
    const what =
      write.keys.length > 0
        ? `sets \`${write.model.name}.${write.keys[0]?.name ?? ""}\``
        : `deletes ${write.model.name} rows`;
    return [
      {
        at: [code.span(run)],
        message: `This ${what}, and ${change.kind} changes that table in the same transaction. If any row is written, PostgreSQL fails with "pending trigger events". Give the data a migration of its own.`,
        related: [
          { span: code.span(write.node), message: "This write leaves a check of a foreign key pending." },
          { span: code.span(change.call), message: "This change of the table then fails." },
        ],
        suggestions: [checkKeysNow(code, forwards.name)],
      },
    ];
  }
  return [];
}

/** Every database with rows has got past a migration that this many others follow. */
const LONG_PAST = 10;

/** PostgreSQL checks Django's foreign keys at commit, and alters no table that such a check waits for. */
export const migrationMixesDataAndSchema: Rule = {
  id: "migration-mixes-data-and-schema",
  severity: "warning",
  summary: "Data and schema changes in one transaction fail on PostgreSQL",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["migration"],
  checkStatement(statement, code) {
    if (statement.kind !== "assign" || statement.value?.kind !== "collection") return [];
    const owner = code.statementsAround(statement).at(-2);
    if (owner?.kind !== "class" || !statement.targets.some((each) => code.text(each) === "operations")) return [];
    const { items } = statement.value;
    if (!items.some((each) => calledName(each) === "RunPython") || !certainDialect(code.file)?.pendingChecksBlockDdl)
      return [];
    const setsAtomic = owner.body.some((each) => /^atomic\s*=\s*(?!True)\S/.test(code.text(each)));
    if (setsAtomic || /SET CONSTRAINTS|check_constraints\(/i.test(code.file.source.text)) return [];
    // A squashed migration runs only on a new database, which has few rows or none.
    const isSquashed = owner.body.some((each) => /^replaces\s*=/.test(code.text(each)));
    const atMost = isSquashed || laterMigrations(code.file) >= LONG_PAST ? "hint" : undefined;
    return items
      .flatMap((_, index) => problemOf(code, items, index))
      .map((problem): Problem => ({ ...problem, atMost }));
  },
};
