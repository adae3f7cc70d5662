import type { Cte } from "../../orm/expressions/nodes";
import { cteColumn, joinCte, readCte, withCtes } from "../../orm/query/steps";
import {
  asString,
  Call,
  type Class,
  classMethod,
  fn,
  type Members,
  method,
  nativeClass,
  property,
  Slot,
  type Value,
} from "../../python";
import { assuming } from "../../values/assumptions";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { fromExpr, toCondition } from "../expressions/convert";
import { isModelClass } from "../models/registry";
import { findPackageVersion } from "../project/version";
import { managerClass } from "./manager";
import { querysetClass } from "./queryset";
import { derive, QUERYSET, querysetMethod } from "./state";

/** A common table expression, and the queryset that it was made from. */
interface Table {
  readonly cte: Cte;
  readonly body: Value;
}

const TABLE = new Slot<Table>("a common table expression");

export const isTableExpression = (value: Value): boolean => TABLE.get(value) !== undefined;

function tableOf(body: Value, name: Value = "cte", materialized: boolean): Table {
  return {
    cte: { name: asString(name), materialized, query: body === null ? undefined : QUERYSET.of(body).query },
    body,
  };
}

/** A model, a manager or a queryset, as a queryset. */
function querysetOf(dj: Django, value: Value): Value {
  const { py } = dj;
  return py.callMethod(isModelClass(dj, value) ? py.getAttribute(value, "_default_manager") : value, "all");
}

function rowsOf(dj: Django, self: Value, call: Call): Value {
  const { cte, body } = TABLE.of(self);
  if (body === null) throw new Undecidable("a recursive common table expression is read before it is complete");
  const { form } = QUERYSET.of(body);
  const start = querysetOf(dj, dj.py.getAttribute(body, "model"));
  return derive(dj, start, { method: "queryset", span: call.span }, () => ({
    query: readCte(cte),
    form,
  }));
}

function join(dj: Django, self: Value, call: Call): Value {
  const [source, { args, keywords, site }] = call.shift();
  const type = keywords.get("_join_type") ?? "INNER JOIN";
  if (type !== "INNER JOIN" && type !== "LEFT OUTER JOIN")
    throw new Undecidable("only inner and left joins are supported");
  const condition = toCondition(
    new Call(dj.py, args, new Map([...keywords].filter(([name]) => name !== "_join_type")), site),
  );
  return derive(dj, querysetOf(dj, source), { method: "join", span: call.span }, ({ query }) => ({
    query: joinCte(query, TABLE.of(self).cte, condition, type !== "INNER JOIN"),
  }));
}

const columnsClass = perProject((dj) =>
  nativeClass("django_cte.meta.CTEColumns", [], {
    __getattr__: method((self, { args: [name] }) => fromExpr(dj.py, cteColumn(TABLE.of(self).cte, asString(name)))),
  }),
);

export const cteClass = perProject((dj): Class =>
  nativeClass("django_cte.CTE", [], {
    __init__: method((self, call) => {
      const [body, name, materialized] = call.bind("queryset", "name?", "materialized?");
      TABLE.set(self, tableOf(body, name, dj.py.isTrue(materialized)));
      return null;
    }),
    recursive: classMethod((cls, call) => {
      const [make, name, materialized] = call.bind("make_cte_queryset", "name?", "materialized?");
      const { cte } = tableOf(null, name, dj.py.isTrue(materialized));
      const self = TABLE.create(cls, { cte, body: null });
      const body = dj.py.call(make, [self]);
      cte.query = QUERYSET.of(body).query;
      return TABLE.set(self, { cte, body });
    }),
    name: property((self) => TABLE.of(self).cte.name),
    col: property((self) => TABLE.create(columnsClass(dj), TABLE.of(self))),
    join: method((self, call) => join(dj, self, call)),
    queryset: method((self, call) => rowsOf(dj, self, call)),
  }),
);

/** The major version of django-cte whose SQL is written. Others alias the tables of a nested expression differently. */
const FOLLOWED = 4;

const versionDoubt = perProject(({ py, root, environment }) => {
  const version = findPackageVersion(py.sources, root, environment, "django-cte");
  const isFollowed = version === undefined || Number.parseInt(version) === FOLLOWED;
  return isFollowed ? [] : [assuming("cteVersion", version, FOLLOWED)];
});

function attach(dj: Django, queryset: Value, tables: readonly Value[], call: Call): Value {
  dj.py.assume(...versionDoubt(dj));
  const ctes = tables.map((each) => TABLE.of(each).cte);
  return derive(dj, queryset, { method: "with_cte", span: call.span }, ({ query }) => ({
    query: withCtes(query, ctes),
  }));
}

/** The `django_cte` package, in its present spelling and in the one before version 2. */
export function cteMembers(dj: Django): Members {
  const CTEQuerySet = nativeClass("django_cte.CTEQuerySet", [querysetClass(dj)], {
    with_cte: querysetMethod((_, call, self) => attach(dj, self, call.bind("cte"), call)),
  });
  const base = dj.py.callMethod(managerClass(dj), "from_queryset", [CTEQuerySet]) as Class;
  return {
    CTE: cteClass(dj),
    With: cteClass(dj),
    CTEQuerySet,
    CTEManager: nativeClass("django_cte.CTEManager", [base]),
    with_cte: fn((call) => {
      const [tables, select] = call.bind("*", "select");
      return attach(dj, TABLE.get(select) ? rowsOf(dj, select, call) : querysetOf(dj, select), tables, call);
    }),
  };
}
