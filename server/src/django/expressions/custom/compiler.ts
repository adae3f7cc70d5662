import type { Backend } from "../../../orm/connection";
import type { FunctionDefinition } from "../../../orm/expressions/function";
import type { Expr } from "../../../orm/expressions/nodes";
import { contains } from "../../../orm/expressions/traverse";
import { spellingOn } from "../../../orm/functions/spelling";
import { raw, type Sql } from "../../../orm/sql/fragment";
import type { Writer } from "../../../orm/sql/writer";
import {
  asString,
  type Call,
  type Class,
  type Instance,
  List,
  type Members,
  method,
  nativeClass,
} from "../../../python";
import { type NativeFunction, plain, property, Sequence, Slot, Tuple, Unknown, type Value } from "../../../python";
import { Raised, Undecidable } from "../../../values/errors";
import { connectionObject } from "../../connection";
import { type Django, perProject } from "../../context";
import { fromParam } from "../../convert";
import { toExpr } from "../convert";
import { hasOwnMethod, ownMethod } from "../objects";
import { paramOf } from "../parameters";
import { textsFor } from "../templates";
import { catchable, notFollowed } from "./evaluation";

/** The writer behind the `compiler` that an `as_sql` is handed. */
export const WRITER = new Slot<Writer>("a compiler");

const BACKENDS: readonly Backend[] = ["sqlite", "postgresql", "mysql", "oracle"];

/** Whether the project has written one of a class's SQL methods, in a subclass or by patching Django's. */
export const hasOwnSql = (cls: Class): boolean => ["sql", ...BACKENDS].some((name) => hasOwnMethod(cls, `as_${name}`));

/** The pair of SQL and parameters that Python code works with. */
export function sqlPair(dj: Django, write: () => Sql, inTuple?: boolean): Tuple {
  const { text, params } = catchable(write);
  return new Tuple([
    text,
    paramSequence(
      dj,
      params.map((each) => fromParam(dj, each)),
      inTuple,
    ),
  ]);
}

/** Code that works with tuples works with lists too, so a version that is a guess causes no error. */
export function paramSequence({ release }: Django, items: Value[], inTuple = release.paramsAreTuples === true): Value {
  return inTuple && !release.isGuess ? new Tuple(items) : new List(items);
}

export function fromSqlPair(dj: Django, pair: Value, source: string): Sql {
  const [text = null, params = null, ...rest] = pair instanceof Sequence ? dj.py.iterate(pair) : [pair];
  const obstacle = [text, params].find((each) => each instanceof Unknown);
  if (obstacle) throw notFollowed(source, obstacle.reason);
  if (typeof plain(text) !== "string" || params === null || rest.length > 0) {
    const exception = pair instanceof Sequence || typeof text === "string" ? "ValueError" : "TypeError";
    throw new Raised(exception, `\`${source}\` has to return the SQL and a list of its parameters.`);
  }
  return raw(
    asString(text),
    dj.py.iterate(params).map((each) => paramOf(dj, each)),
  );
}

/** An object that Python code asks to have written. Its names can't be bound any more. */
export function writable(dj: Django, value: Value): Expr {
  if (value instanceof Unknown) throw new Undecidable(value.reason);
  const node = toExpr(dj.py, value);
  if (contains(node, ({ kind }) => kind === "name" || kind === "q")) {
    throw new Undecidable("the project's own SQL method brings in a field by its name");
  }
  return node;
}

/** The functions that give their parameters in a tuple in every release. */
const TUPLE_FUNCTIONS = /^(Extract|Trunc|(Key|KeyText|HStoreKey|Index|Slice)Transform$)/;

/** Whether a node's parameters are a tuple or a list. Code that joins them with `+` works only where the two agree. */
export function givesTuple(dj: Django, node: Expr): boolean {
  const { kind } = node;
  if (kind === "wrapper") return givesTuple(dj, node.inner);
  if (kind === "where" || kind === "raw") return false;
  if (kind === "window" || kind === "subquery" || (kind === "arithmetic" && node.form === "difference")) return true;
  if (kind === "call" && (node.filter !== undefined || TUPLE_FUNCTIONS.test(node.definition.name))) return true;
  const isEarly = ["column", "call", "lookup"].includes(kind);
  return (isEarly ? dj.release.paramsAreTuples : dj.release.allParamsAreTuples) === true;
}

const compilerClass = perProject((dj) =>
  nativeClass(
    "django.db.models.sql.compiler.SQLCompiler",
    [],
    {
      compile: method((self, call) => {
        const node = writable(dj, call.bind("node")[0]);
        return sqlPair(dj, () => WRITER.of(self).write(node), givesTuple(dj, node));
      }),
      connection: property((self) => connectionObject(dj, WRITER.of(self).connection)),
      ...(dj.release.quotesAliases && {
        quote_name: method((self, call) => WRITER.of(self).alias(asString(call.bind("name")[0]))),
      }),
      quote_name_unless_alias: method((self, call) => WRITER.of(self).alias(asString(call.bind("name")[0]))),
    },
    { isPartial: true },
  ),
);

/** Calls `as_sql` or one of its kin. */
export function callSqlMethod(
  dj: Django,
  self: Instance,
  name: string,
  writer: Writer,
  context?: ReadonlyMap<string, Value>,
): Sql {
  const args = [WRITER.create(compilerClass(dj), writer), connectionObject(dj, writer.connection)];
  return fromSqlPair(dj, dj.py.callMethod(self, name, args, context), `${self.cls.name}.${name}`);
}

/** The node of `self`, with the template and the values for it that the call passes. */
function withContext(dj: Django, self: Instance, call: Call): [Expr, Writer] {
  const [compiler, , sqlName, template, joiner, context] = call.bind(
    "compiler",
    "connection",
    "function?",
    "template?",
    "arg_joiner?",
    "**",
  );
  for (const [name, value] of Object.entries({ function: sqlName, template, arg_joiner: joiner })) {
    if (value !== undefined && value !== null) context.set(name, value);
  }
  const node = writable(dj, self);
  if (context.size === 0) return [node, WRITER.of(compiler)];
  if (node.kind !== "call" && node.kind !== "subquery") {
    throw new Undecidable(`${self.cls.name} changes the template of an expression that isn't a function`);
  }
  const used = context.get("template") ?? node.extra?.get("template");
  const extra = new Map([...(node.extra ?? []), ...textsFor(typeof used === "string" ? used : "", context)]);
  return [{ ...node, extra }, WRITER.of(compiler)];
}

/** `super().as_sql`: the spelling that belongs to no one database. */
export function builtInSql(dj: Django, self: Instance, call: Call): Value {
  const [node, writer] = withContext(dj, self, call);
  return sqlPair(dj, () => {
    if (node.kind !== "call") return writer.builtIn(node);
    return node.definition.write ? node.definition.write(node, writer) : writer.template(node);
  });
}

/** A function's `as_sqlite`, which casts a decimal. */
export function sqliteMethod(dj: Django): NativeFunction {
  return ownMethod((self, call) => {
    const written = fromSqlPair(dj, dj.py.apply(dj.py.getAttribute(self, "as_sql"), call), `${self.cls.name}.as_sql`);
    return sqlPair(dj, () => WRITER.of(call.bind("compiler", "*", "**")[0]).castDecimal(writable(dj, self), written));
  });
}

/** `as_<vendor>` for each database on which a built-in function has a spelling of its own. */
export function vendorMethods(dj: Django, definition: FunctionDefinition): Members {
  const spelled = (backend: Backend): NativeFunction =>
    ownMethod((self, call) => {
      const [node, writer] = withContext(dj, self, call);
      const write = spellingOn(definition, backend === writer.dialect.backend ? writer.connection.vendor : backend);
      return sqlPair(dj, () => (write && node.kind === "call" ? write(node, writer) : writer.builtIn(node)));
    });
  const differing = BACKENDS.filter((backend) => spellingOn(definition, backend));
  return Object.fromEntries(differing.map((backend) => [`as_${backend}`, spelled(backend)]));
}
