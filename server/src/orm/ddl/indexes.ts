import { columnType } from "../fields/column-type";
import type { Index } from "../schema/declaration";
import type { Field } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { quote } from "../sql/fragment";
import { columnSql, derivedName, indexName } from "./names";
import { bareWord, includeSql, phrase, type Rule, sortedColumn, type Table, termList, whereSql } from "./terms";

export const isIndexed = (field: Field): boolean => field.indexed ?? isA(field, "ForeignKey", "SlugField");

function columnIndex(field: Field, suffix: string, opclass: string | undefined, table: Table): string {
  const name = derivedName(table.model, [field], suffix, table.connection.vendor);
  return `CREATE INDEX ${quote(name)} ON ${table.name} (${phrase(columnSql(field), opclass)})`;
}

/** Empty for a column that holds no text. */
function patternIndex(field: Field, table: Table): string {
  const type = columnType(field, table.connection) ?? "";
  const [, opclass] = Object.entries(table.ddl.patternOpclasses ?? {}).find(([word]) => type.startsWith(word)) ?? [];
  return opclass === undefined || type.includes("[") ? "" : columnIndex(field, "_like", opclass, table);
}

export function declaredIndex(index: Index, table: Table): string {
  const { model, connection, ddl } = table;
  const columns = index.fields.map((name) => sortedColumn(name, table));
  const settings = (index.parameters ?? []).map(([name, value]) => {
    return `${name} = ${typeof value === "bigint" ? value : value ? "on" : "off"}`;
  });
  return phrase(
    `CREATE INDEX ${quote(index.name ?? indexName(model, columns, index.suffix, connection.vendor))} ON ${table.name}`,
    ddl.hasIndexOptions && index.method && `USING ${bareWord(index.method)}`,
    termList(index, table),
    includeSql(index, table),
    ddl.hasIndexOptions && settings.length > 0 && `WITH (${settings.join(", ")})`,
    whereSql(index, table),
  );
}

/** The same columns in ascending order, and nothing else. */
function simplified({ name, suffix, fields }: Index, table: Table): Index {
  const columns = fields.map((each) => sortedColumn(each, table));
  return {
    name: name ?? indexName(table.model, columns, suffix, table.connection.vendor),
    suffix,
    fields: fields.map((each) => each.replace(/^-/, "")),
    expressions: [],
    isPlain: true,
  };
}

/** The indexes that make nothing unique. `plain` keeps to ascending ones over whole columns and all rows. */
export function indexesOf(table: Table, which: "all" | "plain"): Rule[] {
  const { ownColumns, declaration, label } = table.model;
  const ofFields = ownColumns.flatMap((field) => [
    ...(isIndexed(field) && !field.unique ? [() => columnIndex(field, "", undefined, table)] : []),
    ...((isIndexed(field) || field.unique) && which === "all" ? [() => patternIndex(field, table)] : []),
  ]);
  const declared = (declaration.indexes ?? [])
    .filter(({ isPlain }) => isPlain || which === "all")
    .map((index) => () => declaredIndex(which === "all" ? index : simplified(index, table), table));
  return [...ofFields, ...declared].map((write) => ({ subject: `An index of ${label}`, write }));
}
