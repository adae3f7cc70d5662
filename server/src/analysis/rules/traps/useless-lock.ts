import type { Operation } from "../../../orm/operation";
import { type Expression, statementsIn, type StatementOf } from "../../../python";
import { Code, spanEncloses, type Syntax } from "../code/code";
import { insert, type Suggestion, surround } from "../code/edits";
import { expectsException } from "../code/expected";
import { callsAbove, type Use, waysTo } from "../code/helpers";
import { Names } from "../code/imports";
import { databaseOption } from "../code/locks";
import { isPlainView } from "../code/view-classes";
import { filesWith } from "../code/probe";
import { laterReads } from "../code/flow";
import { mayBeOtherQuery } from "../guesses";
import { ownOperation, stepSpan } from "../query/steps";
import { isReadAt } from "../code/loops";
import type { CheckedQuery, Problem, Rule } from "../rule";

/** The decorators that are known to open no transaction. */
const PLAIN_DECORATOR =
  /^(\w+\.)*(login_required|permission_required|staff_member_required|require_\w+|csrf_\w+|never_cache|shared_task|task|staticmethod|classmethod|action|api_view|permission_classes)\b/;
const SETS_ATOMIC = /ATOMIC_REQUESTS["'\]]*\s*[:=](?!\s*False)/;
const HANDLER = /^(get|post|put|patch|delete|create|update|partial_update|destroy)$/;
const TASK = /^(\w+\.)*(shared_task|task)\b(?![^]*\bbase\s*=)/;

/** Whether a statement around a place may open a transaction. Any `with` or decorator of the project's own may. */
function mayOpenTransaction(syntax: Syntax, place: Expression): boolean {
  const isPlain = (decorator: Expression): boolean => PLAIN_DECORATOR.test(syntax.text(decorator));
  return syntax
    .statementsAround(place)
    .some(
      (each) =>
        each.kind === "with" ||
        ((each.kind === "function" || each.kind === "class") && !each.decorators.every(isPlain)),
    );
}

/** A method that a view's `dispatch()` calls, in a class that puts no code of the project's own around it. */
function isHandler(
  code: Code,
  view: StatementOf<"class">,
  { definition, decorators }: StatementOf<"function">,
): boolean {
  const { django, sources } = code.file.project;
  const isRouted = HANDLER.test(definition.name) || decorators.some((each) => /^action\b/.test(code.text(each)));
  if (!isRouted || code.text(view).includes(`self.${definition.name}(`)) return false;
  const cls = django.py.originalClass(view, code.file.locator.source);
  return cls !== undefined && isPlainView(cls) && !sources.search.subclassOf(view.name.text, code.file.source.file);
}

/** Whether a transaction may have been opened above a place, other than by a `with` that has ended. */
function mayHaveBegun(code: Syntax, place: Expression): boolean {
  const [owner, { start }] = [code.functionAround(place), place];
  if (!owner) return true;
  const count = (text: string): number => text.replace(/#.*/g, "").match(/atomic|set_autocommit/g)?.length ?? 0;
  const ended = [...statementsIn(owner.definition.body)].flatMap((each) =>
    each.kind === "with" && each.end <= start ? each.items.map(({ manager }) => code.text(manager)) : [],
  );
  return count(code.text({ start: owner.start, end: start })) > count(ended.join());
}

/** Whether Django or a task queue calls a function, with no transaction, and nothing else does. */
function isEntry(code: Code, owner: StatementOf<"function">, database: string): boolean {
  const { file } = code;
  const { name, parameters } = owner.definition;
  const [outer] = code.statementsAround(owner).filter((each) => each !== owner);
  const textOf = (path: string): string => file.project.sources.read(path) ?? "";
  if (outer && outer.kind !== "class") return false;
  if (outer?.name.text === "Command") {
    const bases = outer.args.map((each) => code.text(each));
    return name === "handle" && bases.join() === "BaseCommand" && !/\bdef execute\b/.test(code.text(outer));
  }
  if (outer && !isHandler(code, outer, owner)) return false;
  const called = outer?.name.text ?? name;
  const isWrapped = new RegExp(String.raw`(?<!def |class |\w)${called}\(|atomic\([\w.]*\b${called}\b`);
  if (filesWith(file, called).some((path) => isWrapped.test(textOf(path)))) return false;
  if (owner.decorators.some((each) => TASK.test(code.text(each)))) return true;
  if ((!outer && parameters[0]?.name !== "request") || databaseOption(code, database, "ATOMIC_REQUESTS")) return false;
  // The settings of another environment may have it.
  return (
    !filesWith(file, "ATOMIC_REQUESTS").some((path) => SETS_ATOMIC.test(textOf(path))) &&
    !filesWith(file, "atomic").some((path) => path.includes("middleware"))
  );
}

/** Whether the fetch is written here, or in a helper that is reached with no transaction on the way. */
function isBare(code: Code, { node, span: whole }: CheckedQuery["located"], { span }: Operation): boolean {
  if (!span || spanEncloses(whole, span)) return true;
  const ways = waysTo(code, { syntax: code, node }, span);
  const isCovered = (use: Use): boolean =>
    mayOpenTransaction(use.syntax, use.node) || mayHaveBegun(use.syntax, use.node);
  const mayBeCovered = (fetch: Use): boolean =>
    isCovered(fetch) || callsAbove(fetch).some(({ helper, call }) => helper.managers.length > 0 || isCovered(call));
  return ways.length > 0 && !ways.some(mayBeCovered);
}

function makeAtomic(code: Code, owner: StatementOf<"function">): Suggestion | undefined {
  const head = code.text({ start: Math.max(0, owner.start - 80), end: owner.definition.body[0]?.start ?? owner.end });
  const found = [...head.matchAll(/(\r?\n)([ \t]*)def /g)].at(-1);
  if (!found) return undefined;
  const [whole, newline = "", indent = ""] = found;
  const names = new Names(code, owner);
  const start = Math.max(0, owner.start - 80) + found.index + whole.length - "def ".length;
  const edits = [insert(start, `@${names.of("django.db", "transaction")}.atomic${newline}${indent}`)];
  return { title: "Run the function in a transaction", edits, imports: names.imports };
}

function outsideTransaction(code: Code, checked: CheckedQuery, operation: Operation): Problem | undefined {
  const { located } = checked;
  const { node } = located;
  const owner = code.functionAround(node);
  if (!owner || mayOpenTransaction(code, node) || mayHaveBegun(code, node)) return undefined;
  if (!isBare(code, located, operation) || !isEntry(code, owner, operation.database)) return undefined;
  return {
    at: [located.span],
    message: `No transaction is open in \`${owner.definition.name}()\`, so no lock can be held. Django raises TransactionManagementError, or on SQLite goes on without one.`,
    suggestions: [makeAtomic(code, owner)],
  };
}

/** A lock is taken when its rows are fetched, and lasts to the end of the transaction. */
export const uselessLock: Rule = {
  id: "useless-lock",
  severity: "warning",
  summary: "`select_for_update()` is outside a transaction, or is never fetched",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["served", "command"],
  check(checked) {
    const { located, file } = checked;
    const operation = ownOperation(checked);
    if (located.kind !== "query" || !operation?.query?.lock || operation.answeredFromMemory) return [];
    const [code, { node }, { method = "" }] = [new Code(file), located, operation];
    // These open a transaction of their own, or lock by writing.
    if (/_or_create$|update$|delete$/.test(method) || mayBeOtherQuery(checked)) return [];
    if (expectsException(code, node, "TransactionManagementError")) return [];
    const at = [stepSpan(checked, "select_for_update"), located.span];
    if (/^a?(count|aggregate)$/.test(method)) {
      const isOnlyUse = spanEncloses(located.span, at[0]);
      return isOnlyUse
        ? [{ at, message: `Django leaves FOR UPDATE out of \`${method}()\`, so no row is locked.` }]
        : [];
    }
    if (located.isLazy && laterReads(code, node)?.length === 0) {
      const suggestions = [{ title: "Fetch the rows", edits: surround(node, "list(", ")") }];
      return [{ at, message: "This queryset is never fetched, so no row is locked.", suggestions }];
    }
    return [
      (!located.isLazy || isReadAt(code, node) ? outsideTransaction(code, checked, operation) : undefined) ?? [],
    ].flat();
  },
};
