import { createHash } from "node:crypto";
import type { Connection } from "../../orm/connection";
import { bareTable, columnSql } from "../../orm/ddl/names";
import { indexDefinition, tableDefinition } from "../../orm/ddl/table";
import { dialectOf } from "../../orm/dialects/dialects";
import { keyword, order, plain, q } from "../../orm/expressions/build";
import type { Index } from "../../orm/schema/declaration";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { ifPossible } from "../../scratch/tables/rows";
import { MODELS } from "../rules/code/imports";
import { quoted, type Spell, type Term } from "./terms";

const POSTGRES_INDEXES = "django.contrib.postgres.indexes";
/** Django's own limit, which is Oracle's. */
const LONGEST_NAME = 30;

/** A keyword of a partial index's condition, such as `hidden=False`. */
export type Flag = readonly [path: string, value: boolean];

export interface Shape {
  readonly terms: readonly Term[];
  readonly flags?: readonly Flag[];
  readonly method?: "gin" | "gist";
}

const isUnbounded = ({ field }: Term): boolean => isA(field, "TextField");

/** An index that a model might be given. */
export class Candidate {
  readonly name: string;
  /** Undefined where the database or the model rules it out. */
  readonly sql: string | undefined;
  readonly isOnExpression: boolean;

  constructor(
    readonly model: Model,
    readonly shape: Shape,
    private readonly connection: Connection,
  ) {
    this.isOnExpression = shape.terms.some(({ isColumn, nulls }) => !isColumn || nulls);
    this.name = this.freeName();
    this.sql = ifPossible(() => indexDefinition(this.declaration(), model, connection));
  }

  /** What has to be done or known besides `makemigrations`. */
  get needs(): string[] {
    const { terms, method } = this.shape;
    const isContrib = method !== undefined || (this.isOnExpression && terms.some(({ opclass }) => opclass));
    return [
      ...(isContrib && !this.model.schema.settings.postgresLookups
        ? ["Add `django.contrib.postgres` to `INSTALLED_APPS`."]
        : []),
      ...(terms.some(({ opclass }) => opclass === "gin_trgm_ops")
        ? ["It needs `pg_trgm`: unless the database has that, put `TrigramExtension()` first in the migration."]
        : []),
      ...(method === undefined && dialectOf(this.connection).ddl?.hasIndexOptions && terms.some(isUnbounded)
        ? ["PostgreSQL refuses to store a value of over about 2,700 bytes in such an index."]
        : []),
    ];
  }

  /** Whether an index that the table has starts with the same terms, and holds the same rows. */
  get isCovered(): boolean {
    const { model, connection, sql = "" } = this;
    const isSorted = this.shape.terms.some(({ descending, nulls }) => descending ?? nulls);
    const partsOf = (definition: string): string[] => {
      const tail = /(?: ON (?:"[^"]*"\.?)+| UNIQUE(?: NULLS [A-Z ]*DISTINCT)?) ((?:USING|\().*)/s.exec(definition)?.[1];
      return (isSorted ? tail : tail?.replaceAll(/ (ASC|DESC)(?=[,)])/g, ""))?.split(" WHERE ") ?? [];
    };
    const keys = [model.keyFields, ...model.ownColumns.filter(({ unique }) => unique).map((field) => [field])];
    const existing = [
      ...keys.map((fields) => [`(${fields.map(columnSql).join(", ")})`]),
      ...tableDefinition(model, connection, { omitsForeignKeys: true }).additions.map((each) => partsOf(each.sql)),
    ];
    const [terms = "", condition] = partsOf(sql);
    return existing.some(
      ([others = "", where]) =>
        where === condition && [terms, `${terms.slice(0, -1)},`].some((start) => others.startsWith(start)),
    );
  }

  /** As an entry of `Meta.indexes`. */
  source(spell: Spell): string {
    return this.call(spell, `name=${quoted(this.name)}`);
  }

  private call(spell: Spell, name: string): string {
    const { terms, flags = [], method } = this.shape;
    const list = (items: readonly string[]): string => `[${items.map(quoted).join(", ")}]`;
    const { fields, opclasses = [] } = this.declaration();
    const keywords = flags.map(([path, value]) => `${path}=${value ? "True" : "False"}`);
    const args = [
      ...(this.isOnExpression ? terms.map((term) => termSource(term, spell)) : [`fields=${list(fields)}`]),
      ...(!this.isOnExpression && opclasses.some(Boolean)
        ? [`opclasses=${list(opclasses.map((each = "") => each))}`]
        : []),
      ...(flags.length > 0 ? [`condition=${spell(MODELS, "Q")}(${keywords.join(", ")})`] : []),
      name,
    ];
    const cls = method ? spell(POSTGRES_INDEXES, method === "gin" ? "GinIndex" : "GistIndex") : spell(MODELS, "Index");
    return `${cls}(${args.join(", ")})`;
  }

  private declaration(): Index {
    const { terms, flags = [], method } = this.shape;
    const sorted = terms.map(({ expression, descending, nulls }) =>
      (descending ?? nulls) ? { ...order(expression, descending), nulls } : expression,
    );
    return {
      name: this.name,
      suffix: "idx",
      method,
      fields: this.isOnExpression ? [] : terms.map(({ field, descending }) => (descending ? "-" : "") + field.name),
      expressions: this.isOnExpression ? sorted : [],
      opclasses: terms.map(({ opclass }) => opclass),
      condition: flags.length > 0 ? q(flags.map(([path, value]) => keyword(path, plain(value)))) : undefined,
      isPlain: false,
    };
  }

  /** The table and the fields, and a hash where those don't fit or don't say it all. */
  private freeName(): string {
    const { model, shape } = this;
    const { terms, flags = [], method } = shape;
    const words = [bareTable(model, this.connection.vendor), ...terms.map(({ field }) => field.name)].join("_");
    const stem =
      words
        .toLowerCase()
        .replaceAll(/\W+/g, "_")
        .replace(/^[\d_]*/, "") || "index";
    const taken = model.schema.models.flatMap(({ table, declaration: { indexes = [], constraints = [] } }) => [
      table,
      ...[...indexes, ...constraints].map(({ name }) => name),
    ]);
    const isPlain =
      !this.isOnExpression && flags.length === 0 && !terms.some((each) => each.descending ?? each.opclass);
    const ending = `_${method ?? "idx"}`;
    if (isPlain && (stem + ending).length <= LONGEST_NAME && !taken.includes(stem + ending)) return stem + ending;
    for (let tries = 0; ; tries++) {
      const definition = `${model.table} ${this.call((_, name) => name, String(tries))}`;
      const tail = `_${createHash("sha256").update(definition).digest("hex").slice(0, 4)}${ending}`;
      const name = stem.slice(0, LONGEST_NAME - tail.length).replace(/_+$/, "") + tail;
      if (!taken.includes(name)) return name;
    }
  }
}

function termSource({ source, isColumn, opclass, descending, nulls }: Term, spell: Spell): string {
  if (opclass) return `${spell(POSTGRES_INDEXES, "OpClass")}(${source(spell)}, name=${quoted(opclass)})`;
  const inner = isColumn ? `${spell(MODELS, "F")}(${source(spell)})` : source(spell);
  return (descending ?? nulls)
    ? `${inner}.${descending ? "desc" : "asc"}(${nulls ? `nulls_${nulls}=True` : ""})`
    : inner;
}
