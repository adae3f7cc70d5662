import { blaming, Raised } from "../../values/errors";
import type { Connection } from "../connection";
import type { Dialect } from "../dialects/dialect";
import { dialectOf } from "../dialects/dialects";
import { keyColumns, value } from "../expressions/build";
import type { Call, Column, Expr, Order, Subquery } from "../expressions/nodes";
import { storageKindOf } from "../expressions/types";
import { aliasOf, bareNames } from "../query/aliases";
import { cteColumnName } from "../query/cte-column";
import type { From } from "../query/from";
import { clearIdleOrdering } from "../query/ordering";
import { edit, type Query } from "../query/query";
import { shownExtras } from "../query/selection";
import type { TableRef } from "../query/table-ref";
import { tableName } from "../schema/table-name";
import { arithmeticSql } from "./arithmetic";
import { callSql, listSql, templateSql } from "./calls";
import { asValue, caseSql, lookupSql, notSql, whereSql } from "./conditions";
import { fill, innerQuery, joined, marked, raw, type Sql, sql } from "./fragment";
import { valueSql } from "./values";
import { attempt, Verdict } from "./verdict";
import { windowSql } from "./windows";
import type { TemplateChoices, Writer } from "./writer";

type Writers = { readonly [Kind in Expr["kind"]]: (node: Extract<Expr, { kind: Kind }>, writer: Writer) => Sql };

function unbound({ kind }: Expr): never {
  throw new Error(`A ${kind} node has to be bound before it is written`);
}

function columnSql({ ref, field }: Column, writer: Writer): Sql {
  const name = writer.alias(field.column ?? field.name);
  return raw(!ref || writer.query.bareColumns ? name : `${writer.alias(writer.nameOf(ref))}.${name}`);
}

function orderSql({ inner, descending, nulls }: Order, writer: Writer): Sql {
  const direction = descending ? "DESC" : "ASC";
  const ordered = (subject: Sql): Sql => {
    if (!nulls) return sql`${subject} ${direction}`;
    if (!writer.dialect.lacksNullsOrdering) return sql`${subject} ${direction} NULLS ${nulls.toUpperCase()}`;
    // Here NULL is the least value, so the other place for it takes a key of its own.
    if (descending === (nulls === "last")) return sql`${subject} ${direction}`;
    return sql`${subject} ${nulls === "last" ? "IS NULL" : "IS NOT NULL"}, ${subject} ${direction}`;
  };
  return joined(
    (inner.kind === "columns" ? keyColumns(inner) : [inner]).map((each) =>
      ordered(writer.write(writer.dialect.lacksBooleans ? asValue(each, writer) : each)),
    ),
  );
}

const SUBQUERY_PREFIXES: Readonly<Record<Subquery["form"], string>> = {
  queryset: "",
  scalar: "",
  exists: "EXISTS",
  array: "ARRAY",
};

function withoutIdleOrdering(query: Query): Query {
  return edit(query, (draft) => {
    clearIdleOrdering(draft);
    const parts = draft.setOperation?.parts.map((part) => edit(part, clearIdleOrdering));
    if (draft.setOperation && parts) draft.setOperation = { ...draft.setOperation, parts };
  });
}

function subquerySql({ form, query, extra }: Subquery, writer: Writer): Sql {
  const body = attempt(() => writer.select(writer.dialect.hasStrictSubqueries ? withoutIdleOrdering(query) : query));
  if (body === false && form === "exists")
    return writer.dialect.lacksBooleans ? raw("1=0") : writer.write(value(false));
  if (typeof body === "boolean") throw Verdict.of(body);
  const template = extra?.get("template") ?? `${SUBQUERY_PREFIXES[form]}(%(subquery)s)`;
  return fill(template, (name) => (name === "subquery" ? innerQuery(body) : extra?.get(name)), body.params);
}

const WRITERS: Writers = {
  name: unbound,
  q: unbound,
  keyword: unbound,
  outer({ name }) {
    throw new Raised(
      "ValueError",
      `OuterRef("${name}") has no query around it to refer to. Use this queryset in a Subquery or Exists.`,
    );
  },
  nothing() {
    throw Verdict.never;
  },
  value: valueSql,
  column: columnSql,
  columns: (node, writer) => joined(keyColumns(node).map((each) => columnSql(each, writer))),
  cteColumn(node, writer) {
    const table = node.ref ? writer.nameOf(node.ref) : node.cte.name;
    return raw(`${writer.alias(table)}.${writer.alias(cteColumnName(node))}`);
  },
  selected: ({ name, position }, { dialect }) => raw(position === undefined ? dialect.quote(name) : String(position)),
  arithmetic: arithmeticSql,
  call: callSql,
  case: (node, writer) => writer.castDecimal(node, caseSql(node, writer)),
  when: ({ condition, result }, writer) => sql`WHEN ${writer.write(condition)} THEN ${writer.write(result)}`,
  wrapper: (node, writer) => writer.castDecimal(node, writer.write(node.inner)),
  not: notSql,
  list: ({ items, tuple }, writer) => (tuple ? sql`(${listSql(items, writer)})` : listSql(items, writer)),
  order: orderSql,
  window: windowSql,
  subquery: subquerySql,
  raw: ({ sql: text, params, bare }) => raw(bare ? text : `(${text})`, params),
  star: () => raw("*"),
  where: whereSql,
  lookup: lookupSql,
};

/** What a writer needs from the statement that it works for. */
export interface Surroundings extends Pick<Writer, "bind" | "select"> {
  /** Its query and those around it, innermost first. */
  readonly scopes: readonly Query[];
}

/** The query may gain joins while it is written, since its ordering is bound after its SELECT list. */
export class NodeWriter implements Writer {
  readonly dialect: Dialect;
  readonly bind: Writer["bind"];
  readonly select: Writer["select"];
  private readonly scopes: readonly Query[];
  private bare?: { readonly from: From; readonly names: ReadonlySet<string> };
  /** What has been written for the children of the nodes that are being written. */
  private readonly children: Sql[] = [];

  constructor(
    readonly query: Query,
    readonly connection: Connection,
    { bind, select, scopes }: Surroundings,
  ) {
    this.bind = bind;
    this.select = select;
    this.scopes = scopes;
    this.dialect = dialectOf(connection);
  }

  write(node: Expr): Sql {
    const { span } = node;
    const first = this.children.length;
    const own = blaming(span, () => node.custom?.write?.(node, this) ?? this.builtIn(node));
    const pasted = this.children.length > first ? this.children.splice(first) : undefined;
    const whole = own.parts || !pasted ? own : { ...own, pasted };
    // A group of conditions may have gathered those of several calls.
    const written = span && node.kind !== "where" ? marked(whole, { kind: "expression", span }) : whole;
    this.children.push(written);
    return written;
  }

  builtIn(node: Expr): Sql {
    return (WRITERS[node.kind] as (node: Expr, writer: Writer) => Sql)(node, this);
  }

  template(call: Call, choices?: TemplateChoices): Sql {
    return templateSql(call, this, choices);
  }

  castDecimal(node: Expr, written: Sql): Sql {
    if (node.output?.fault && this.dialect.castsDecimals) throw node.output.fault;
    return this.dialect.castsDecimals && storageKindOf(node) === "DecimalField"
      ? sql`(CAST(${written} AS NUMERIC))`
      : written;
  }

  nameOf(ref: TableRef): string {
    return aliasOf(ref, this.scopes);
  }

  private isBare(name: string): boolean {
    const { from } = this.query;
    if (this.bare?.from !== from) this.bare = { from, names: bareNames(this.scopes) };
    return this.bare.names.has(name) || (this.query.extraSelect.size > 0 && shownExtras(this.query).has(name));
  }

  alias(name: string): string {
    const { model } = this.query;
    if (!model.release.quotesAliases && this.isBare(name)) return name;
    const owner = name.length > (this.dialect.longestName ?? Infinity) ? model.schema.withTable(name) : undefined;
    return this.dialect.quote(owner ? tableName(owner, this.connection.vendor) : name);
  }
}
