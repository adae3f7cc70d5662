import type { Connection } from "../../orm/connection";
import { descendants } from "../../orm/expressions/traverse";
import { cellOf, type Row } from "../../orm/fetch/row";
import { withoutStatements } from "../../orm/fetch/sequence";
import type { Operation, Steps } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { expressionsIn } from "../../orm/query/parts";
import type { Query } from "../../orm/query/query";
import type { FieldType } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import {
  asString,
  assumed,
  type Assumptions,
  type Call,
  Class,
  errorFor,
  Instance,
  nativeClass,
  Unknown,
  type Value,
} from "../../python";
import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { djangoOf, type Django } from "../context";
import { fromParam } from "../convert";
import { databaseOfInstance } from "../instances/state";
import { dryDatabase } from "../live/database";
import { sessionOf, outcomeOf, liveSession, rowLogOf } from "../live/session";
import { classOf } from "../models/registry";
import { routedDatabase } from "../project/routers";
import { withOwnRefresh } from "./deferred";
import { doubted, type Queryset } from "./state";

export const FROM_DATABASE = "it comes from the database";

/** An operation, apart from what it does. */
export type Target = Omit<Operation, "steps"> & {
  readonly queryset?: Queryset;
  readonly assumptions?: Assumptions;
};

/** An operation that Python code has made. */
export interface MadeOperation<Result = unknown> extends Operation<Result> {
  /** The statement that was running. Iteration and properties have no call, and so no `span`. */
  readonly statement?: Span;
}

function isOperation(effect: unknown): effect is Operation {
  return typeof effect === "object" && effect !== null && "steps" in effect;
}

/** The database for a model: the routers' choice, else that of the instance at hand. */
export function databaseFor(dj: Django, model: Model, use: "read" | "write", instance?: Value): string {
  const hints = instance === undefined ? undefined : new Map([["instance", instance]]);
  const routed = routedDatabase(dj, classOf(dj, model), use, hints);
  return routed ?? (instance === undefined ? undefined : databaseOfInstance(instance)) ?? "default";
}

export function targetOf(dj: Django, queryset: Queryset, call?: Call, use?: "write"): Target {
  const { query, history, owner, forWrite } = queryset;
  const database =
    queryset.database ?? databaseFor(dj, query.model, use ?? (forWrite ? "write" : "read"), owner?.instance);
  return { database, query, history, queryset, span: call?.span, method: call?.site.name };
}

function refuseOtherDatabases({ where }: Query, database: string): void {
  for (const node of descendants(where)) {
    if (node.kind !== "lookup" || node.definition.name !== "in" || node.right.kind !== "subquery") continue;
    const { query, form, span } = node.right;
    if (form !== "queryset" || (query.database ?? database) === database) continue;
    const problem = `This subquery reads "${query.database}", and the query around it "${database}". Fetch it with list() first.`;
    throw new Raised("ValueError", problem, span);
  }
}

/** The lists of earlier rows that a query compares with. Each of their values is a parameter of its own. */
function listsIn(query: Query): Placeholder[] {
  return expressionsIn(query).flatMap((node) => {
    const value = node.kind === "lookup" && node.right.kind === "plain" ? node.right.value : undefined;
    return value instanceof Placeholder && value.provenance.kind === "result" && value.provenance.isList ? [value] : [];
  });
}

export function operationOf<Result>(
  dj: Django,
  given: Target,
  steps: (connection: Connection) => Steps<Result>,
): Operation<Result> {
  const { queryset, assumptions = [], ...target } = given;
  const { query } = target;
  // Traced code runs a class's own `_fetch_all`.
  const doubts = (queryset?.doubts ?? []).filter(({ parts }) => !(liveSession(dj.py) && parts[1] === "_fetch_all"));
  const { source, statement } = dj.py.evaluation;
  const operation: MadeOperation<Result> = {
    zone: dj.activeZone,
    statement: source && statement && { file: source.path, start: statement.start, end: statement.end },
    ...target,
    needs: [...(target.needs ?? []), ...(query ? listsIn(query) : [])],
    steps: (connection) => checkedSteps(dj, given, [...assumptions, ...doubts], steps, connection),
  };
  if (queryset) rowLogOf(dj.py)?.querysets.set(operation, queryset);
  return operation;
}

/** Reports that the program reaches the database here. */
export function send<Result>(
  dj: Django,
  target: Target,
  steps: (connection: Connection) => Steps<Result>,
): Operation<Result> {
  return perform(dj, operationOf(dj, target, steps));
}

/** Hands an operation to the evaluation's database. A live one runs it at once. */
export function perform<Result>(dj: Django, operation: Operation<Result>): Operation<Result> {
  const session = sessionOf(dj.py);
  try {
    const outcome = (session?.database ?? dryDatabase(dj.py)).perform(operation, session);
    if (outcome) session?.results.set(operation, outcome.result);
    if (session?.database.rowLog) session.database.rowLog.latest = operation;
  } catch (error) {
    const model = operation.query?.model;
    throw model && error instanceof Raised && error.constructor === Raised
      ? ofModel(dj, classOf(dj, model), error)
      : error;
  }
  return operation;
}

/** The compiler raises by name alone. A model's exception is caught by its own class and its parents', and no other's. */
export function ofModel({ py }: Django, cls: Class, error: Raised): Raised {
  if (error.type !== "DoesNotExist" && error.type !== "MultipleObjectsReturned") return error;
  const own = cls.mro.map(({ attributes }) => attributes.peek(error.type)).filter((each) => each instanceof Class);
  const [only] = own;
  if (!only) return error;
  const exception = py.call(own.length === 1 ? only : nativeClass(only.dottedName, own), [error.message]);
  return exception instanceof Instance ? Object.assign(errorFor(py, exception), { span: error.span }) : error;
}

/** A part of an operation's result as Python holds it: the value itself once the operation has run. */
export function resultPart<Result>(
  dj: Django,
  operation: Operation<Result>,
  read: (result: Result) => Param | undefined,
  unknown: () => Value,
): Value {
  const outcome = outcomeOf(dj.py, operation);
  return outcome ? fromParam(dj, read(outcome.result) ?? null) : unknown();
}

/** A call that would reach the database, were its rows not loaded already. */
export function sendNothing(dj: Django, target: Target, answeredFromMemory?: string): void {
  send(dj, { ...target, answeredFromMemory }, () => withoutStatements(null));
}

/** A part of an operation's result. */
export function resultPlaceholder<Result>(
  name: string,
  operation: Operation<Result>,
  read: (result: Result) => Param | undefined,
  type?: FieldType,
): Placeholder {
  return new Placeholder(name, { kind: "result", operation, read: (result) => read(result as Result) }, type);
}

/** A cell of a fetched row. `rows` is given where that row stands for several. */
export function cellPlaceholder(
  label: string,
  {
    operation,
    pick,
    rows,
  }: { operation: Operation; pick: (result: unknown) => Row | undefined; rows?: (result: unknown) => Row[] },
  name: string,
  type: FieldType | undefined,
): Placeholder {
  const cells = (result: unknown): Datum[] =>
    (rows?.(result) ?? [])
      .map((row) => cellOf(row, name))
      .filter((cell): cell is Datum => cell !== undefined && !(cell instanceof Placeholder));
  const ofEveryRow =
    rows && new Placeholder(`${label} of every row`, { kind: "result", operation, read: cells, isList: true }, type);
  return new Placeholder(
    label,
    { kind: "result", operation, read: (result) => cellOf(pick(result), name), ofEveryRow },
    type,
  );
}

/** What a call returns, where that is one value that the database gives. */
export function resultValue<Result>(
  call: Call,
  operation: Operation<Result>,
  read: (result: Result) => Param | undefined,
  cls?: Class,
  type?: FieldType,
): Value {
  const name = call.site.name ? `${call.site.name}()` : "result";
  const facts = { span: call.span, cls, tag: resultPlaceholder(name, operation, read, type) };
  return resultPart(djangoOf(call.py), operation, read, () => new Unknown(name, FROM_DATABASE, facts));
}

/** Work whose operations are postponed, because they run only for some rows. */
export interface Postponed<Result> {
  readonly operations: readonly Operation[];
  /** What the work returned. Throws what it raised. */
  readonly result: () => Result;
}

/** Where operations run as they are sent, the work itself waits until its result is asked for. */
export function postpone<Result>({ py }: Django, work: () => Result): Postponed<Result> {
  if (liveSession(py)) return { operations: [], result: work };
  const start = py.evaluation.effects.length;
  let result: () => Result;
  try {
    const value = work();
    result = () => value;
  } catch (error) {
    if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
    result = () => {
      throw error;
    };
  }
  const effects = py.evaluation.effects.splice(start);
  py.assume(...effects.flatMap(({ assumptions }) => assumptions));
  return { operations: effects.map(({ effect }) => effect).filter(isOperation), result };
}

/** The alias given as `using`. */
export function aliasOf(dj: Django, value: Value | undefined): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (!(value instanceof Unknown)) return asString(value);
  const kinds = Array.from(dj.settings.databases.values(), ({ vendor, zone }) => `${vendor} ${zone?.name ?? ""}`);
  // Between databases of one kind, the choice doesn't change the SQL.
  if (new Set(kinds).size > 1) dj.py.assume(assumed("usualDatabase", value.text));
  return undefined;
}

/** A function of its own, since a generator that is defined anew for each operation is costly. */
function* checkedSteps<Result>(
  dj: Django,
  { query, database, queryset }: Target,
  assumptions: NonNullable<Target["assumptions"]>,
  steps: (connection: Connection) => Steps<Result>,
  connection: Connection,
): Steps<Result> {
  const { settings } = dj;
  if (query) refuseOtherDatabases(query, database);
  if (!settings.databases.has(database) && !settings.database("default").doubt) {
    throw new Raised("ConnectionDoesNotExist", `DATABASES has no entry "${database}".`);
  }
  for (const assumption of assumptions) connection.assume(assumption);
  try {
    return yield* steps(withOwnRefresh(dj, connection, database));
  } catch (error) {
    throw queryset ? doubted(queryset, error) : error;
  }
}
