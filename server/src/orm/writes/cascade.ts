import { Raised, Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { q } from "../expressions/build";
import { batchSize } from "../fetch/batches";
import { batches, groupBy } from "../fetch/collections";
import { among, amongKeys, amongRows, baseQuery, equals, matching } from "../fetch/conditions";
import { assignedTo, heldBy, identityOf, isStandIn, newRow, type Row } from "../fetch/row";
import { fetchAll } from "../fetch/reads";
import { fetchRows, getRow, loaded, tuplesFromEach } from "../fetch/rows";
import type { Steps } from "../operation";
import type { Param } from "../placeholder";
import type { Prefetch } from "../prefetch/prefetch";
import { contentTypeId } from "../query/content-type";
import type { Query } from "../query/query";
import { filter, only } from "../query/steps";
import { type Field, type OnDelete, partsOf, pointsAtOne } from "../schema/field";
import type { Model } from "../schema/model";
import { genericColumns, relatedModel, targetField } from "../schema/relations";
import { assuming } from "../../values/assumptions";

export interface DeleteListener {
  /** Told of each row that is about to be deleted by its key, and again once it has been. */
  announce(signal: "pre_delete" | "post_delete", row: Row): void;
  /** Told of all those rows at the end. */
  finish(rows: readonly Row[]): void;
}

export interface DeleteOptions {
  /** Whether a model has receivers for the delete signals, which need its rows to be fetched. */
  readonly isWatched: (model: Model) => boolean;
  readonly keepParents?: boolean;
  /** Present where the receivers can be run. */
  readonly listener?: DeleteListener;
}

/** Foreign keys that are set to another value: in rows that were fetched, or in those of a query. */
interface Reassignment {
  readonly field: Field;
  readonly value: Param;
  readonly query?: Query;
  readonly rows: readonly Row[];
}

function onDeleteOf({ relation }: Field): OnDelete {
  // What the database does by itself takes no statement.
  return relation && "onDelete" in relation && !relation.onDelete.kind.startsWith("DB_")
    ? relation.onDelete
    : { kind: "DO_NOTHING" };
}

function keysTo(model: Model): Field[] {
  return model.reverseRelations.map(({ field }) => field).filter(pointsAtOne);
}

const genericRelationsOf = (model: Model): Field[] =>
  model.genericFields.filter((field) => field.relation?.kind === "genericRelation");

/** Finds everything that goes or changes when some rows are deleted. */
export class Cascade {
  /** The rows to delete by key, by model and identity. */
  readonly doomed = new Map<Model, Map<string, Row>>();
  /** Queries whose rows nothing depends on, so that they needn't be fetched. */
  readonly direct: Query[] = [];
  readonly reassignments: Reassignment[] = [];
  /** For each model, those whose rows have to go before its own. */
  readonly waitsFor = new Map<Model, Set<Model>>();
  private readonly restricted: { readonly field: Field; readonly row: Row }[] = [];
  private readonly protecting: Field[] = [];
  private readonly followedDry = new Set<Field>();

  constructor(
    private readonly options: DeleteOptions,
    private readonly connection: Connection,
  ) {}

  /** Whether rows can be deleted without being fetched. `via` is the key by which the cascade came to them. */
  isLeaf(model: Model, via?: Field): boolean {
    const { incomplete } = model.schema;
    if (incomplete) this.connection.assume(assuming("noUnreadKeys", incomplete));
    return (
      (!via || onDeleteOf(via).kind === "CASCADE") &&
      !this.options.isWatched(model) &&
      [...model.concrete.parents.values()].every((link) => link === via) &&
      keysTo(model).every((key) => onDeleteOf(key).kind === "DO_NOTHING") &&
      genericRelationsOf(model).length === 0
    );
  }

  *addQuery(query: Query, prefetches: readonly Prefetch[] = []): Steps<void> {
    if (this.isLeaf(query.model)) this.direct.push(query);
    else yield* this.addRows(yield* fetchAll({ query, prefetches }, this.connection));
  }

  *addRows(rows: readonly Row[], keepParents = false): Steps<void> {
    const added = this.admit(rows);
    const model = added[0]?.model;
    if (!model) return;
    if (!keepParents) yield* this.addParents(model, added);
    const keys = keysTo(model).filter((key) => !keepParents || !model.ancestors.includes(relatedModel(key)));
    const isFree = yield* this.followKeys(
      keys.filter((key) => onDeleteOf(key).kind !== "DO_NOTHING"),
      added,
    );
    if (!isFree) return;
    for (const field of genericRelationsOf(model)) yield* this.addQuery(this.labelled(field, added));
  }

  /** PROTECT never gives way, and RESTRICT only for rows that the same deletion removes. */
  *checkRestrictions(): Steps<void> {
    if (this.protecting.length > 0) throw refusal("ProtectedError", "PROTECT", this.protecting);
    let blocking = this.restricted.filter(({ row }) => !this.doomed.get(row.model)?.has(identityOf(row)));
    for (const query of this.direct) {
      if (!this.restricted.some(({ row }) => row.model === query.model)) continue;
      const rows = blocking.map(({ row }) => row).filter((row) => row.model === query.model);
      const going = new Set((yield* fetchRows(matching(query, amongRows(rows)), this.connection)).map(identityOf));
      blocking = blocking.filter(({ row }) => row.model !== query.model || !going.has(identityOf(row)));
    }
    if (blocking.length > 0)
      throw refusal(
        "RestrictedError",
        "RESTRICT",
        blocking.map(({ field }) => field),
      );
  }

  private admit(rows: readonly Row[]): Row[] {
    const model = rows[0]?.model;
    if (!model) return [];
    if (rows.some(isStandIn) && !this.connection.resolve) this.connection.assume(assuming("cascadeFindsRows"));
    if (this.options.isWatched(model) && !this.options.listener)
      this.connection.assume(assuming("quietDeleteReceivers"));
    const known = this.rowsOf(model);
    const added = rows.filter((row) => !known.has(identityOf(row)));
    for (const row of added) known.set(identityOf(row), row);
    return added;
  }

  private rowsOf(model: Model): Map<string, Row> {
    const rows = this.doomed.get(model) ?? new Map<string, Row>();
    this.doomed.set(model, rows);
    return rows;
  }

  private order(first: Model, then: Model): void {
    this.rowsOf(first);
    this.waitsFor.set(then.concrete, new Set(this.waitsFor.get(then.concrete)).add(first.concrete));
  }

  private *addParents(model: Model, rows: readonly Row[]): Steps<void> {
    for (const [parent, link] of model.concrete.parents) {
      if (!link) continue;
      const parents: Row[] = [];
      for (const row of rows) {
        const isWhole = parent.columns.every((field) => row.values.has(field.attname));
        const key = yield* loaded(row, link, this.connection);
        const copy = newRow(parent, row.values);
        copy.values.set(parent.pk.attname, assignedTo(row, parent.pk) ?? key);
        parents.push(
          isWhole ? copy : yield* getRow(matching(baseQuery(parent), equals(parent.pk.name, key)), this.connection),
        );
      }
      const added = this.admit(parents);
      this.order(model, parent);
      if (added.length > 0) yield* this.addParents(parent, added);
    }
  }

  /** Whether nothing protects the rows. Django looks at every key before it gives up. */
  private *followKeys(keys: readonly Field[], rows: readonly Row[]): Steps<boolean> {
    const before = this.protecting.length;
    const leaves = keys.filter((key) => this.isLeaf(key.model, key));
    for (const key of keys.filter((each) => !leaves.includes(each))) {
      // Rows that only stand in for a result would lead round a cycle of keys forever.
      if (rows.some(isStandIn) && this.followedDry.has(key)) continue;
      if (rows.some(isStandIn)) this.followedDry.add(key);
      for (const query of yield* this.pointingAt([key], rows)) {
        yield* this.applyRule(key, this.slimmed(query));
      }
    }
    if (this.protecting.length > before) return false;
    for (const group of groupBy(leaves, (key) => key.model).values())
      this.direct.push(...(yield* this.pointingAt(group, rows)));
    return true;
  }

  private *applyRule(field: Field, query: Query): Steps<void> {
    const rule = onDeleteOf(field);
    if (rule.kind === "unknown")
      throw new Undecidable(`the on_delete of \`${field.model.name}.${field.name}\` is not known`);
    if (rule.kind === "SET_NULL" || (rule.kind === "SET" && rule.lazy)) {
      this.reassignments.push({ field, value: rule.kind === "SET" ? rule.value() : null, query, rows: [] });
      return;
    }
    const rows = yield* fetchRows(query, this.connection);
    yield* query.model.declaration.managers?.prefetchAsBase?.(rows, this.connection) ?? [];
    if (rows.length === 0) return;
    if (rule.kind === "SET" || rule.kind === "SET_DEFAULT") {
      this.reassignments.push({ field, value: rule.kind === "SET" ? rule.value() : (field.default?.() ?? null), rows });
    } else if (rule.kind === "CASCADE") {
      if (!field.null) this.order(field.model, relatedModel(field));
      yield* this.addRows(rows);
    } else if (rows.some(isStandIn)) {
      this.connection.assume(assuming("notProtected", field.model.name, field.name, rule.kind));
    } else if (rule.kind === "RESTRICT") {
      this.restricted.push(...rows.map((row) => ({ field, row })));
      this.order(field.model, relatedModel(field));
    } else this.protecting.push(field);
  }

  private *pointingAt(keys: readonly Field[], rows: readonly Row[]): Steps<Query[]> {
    const queries: Query[] = [];
    for (const batch of batches(rows, batchSize(keys.length, rows.length, this.connection))) {
      const conditions = [];
      for (const key of keys)
        conditions.push(amongKeys(key.name, yield* tuplesFromEach(batch, targetField(key), this.connection)));
      if (keys[0]) queries.push(filter(baseQuery(keys[0].model), q([q(conditions, "OR")])));
    }
    return queries;
  }

  /** Only the fields that other rows point at are needed to go on. */
  private slimmed(query: Query): Query {
    if (query.selectRelated || this.options.isWatched(query.model)) return query;
    const names = new Set(
      keysTo(query.model).flatMap((key) => partsOf(targetField(key)).map(({ attname }) => attname)),
    );
    return only(
      query,
      [...names].map((path) => ({ path })),
    );
  }

  private labelled(field: Field, rows: readonly Row[]): Query {
    const { contentType, objectId } = genericColumns(field);
    const model = rows[0]?.model ?? field.model;
    const isConcrete = field.relation?.kind === "genericRelation" && field.relation.forConcreteModel;
    return matching(
      baseQuery(relatedModel(field)),
      equals(`${contentType.name}__pk`, contentTypeId(isConcrete ? model.concrete : model)),
      among(
        objectId.name,
        rows.map((row) => heldBy(row, row.model.pk)),
      ),
    );
  }
}

function refusal(type: string, rule: string, keys: readonly Field[]): Raised {
  const names = [...new Set(keys)].map((key) => `\`${key.model.name}.${key.name}\``);
  return new Raised(type, `Nothing is deleted: ${names.join(", ")} still points at the rows, with on_delete=${rule}.`);
}
