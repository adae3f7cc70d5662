import type { Cte, Expr } from "../../../orm/expressions/nodes";
import { owns } from "../../../orm/query/from";
import type { Query } from "../../../orm/query/query";
import { selectsRows } from "../../../orm/query/selection";
import type { Join, TableRef } from "../../../orm/query/table-ref";
import type { Field } from "../../../orm/schema/field";
import { contentTypeModel, genericColumns, type Hop } from "../../../orm/schema/relations";
import { USUAL_ROWS } from "../row-generator";
import type { Cell } from "./cells";
import type { Problem, Slot } from "./problem";
import { having, type Term } from "./term";

/** The row that a table of the query stands for. It is NULL in every column once a gate is. */
export interface Place {
  readonly slot: Slot;
  readonly gates: readonly Cell[];
}

/** One result row of one query: a slot for each of its tables, made when something first needs it. */
export class Scope {
  /** The row that each common table expression gives. */
  readonly ctes = new Map<Cte, Scope | undefined>();
  /** An annotation is named wherever it is used, and must take the same branch and the same subquery row each time. */
  readonly terms = new Map<Expr, Term>();
  private readonly places = new Map<TableRef, Place>();

  constructor(
    readonly problem: Problem,
    readonly query: Query,
    readonly root: Place,
    readonly outer?: Scope,
  ) {}

  /** With `index`, it starts from that one of the usual rows, and so has its parents and children. */
  static start(problem: Problem, query: Query, outer?: Scope, index?: number): Scope {
    // Only where rows are grouped by their values can several of them make one result.
    const { slot } = problem.addGroup(query.model, [], selectsRows(query) ? "one" : "some", undefined, index);
    return new Scope(problem, query, { slot, gates: slot.gates }, outer);
  }

  /** Undefined for a table that no relation leads to. */
  placeAt(ref: TableRef | undefined): Place | undefined {
    if (ref === undefined || ref === this.query.from.root) return this.root;
    if (!owns(this.query.from, ref)) return this.outer?.placeAt(ref);
    const place = this.places.get(ref) ?? (ref.join && this.follow(ref.join));
    if (place) this.places.set(ref, place);
    return place;
  }

  private follow({ parent, hop }: Join): Place | undefined {
    const from = this.placeAt(parent);
    if (!from || !hop || hop.near.keyParts || hop.far.keyParts) return undefined;
    const key = from.slot.cell(hop.near);
    const isGeneric = hop.via.relation?.kind === "genericRelation";
    const place = hop.forward === isGeneric ? this.child(from, key, hop) : this.parent(from, key, hop);
    if (isGeneric) {
      const holder = hop.forward ? place.slot : from.slot;
      const id = this.problem.generator.contentTypes.idOf(contentTypeModel(hop.via));
      this.problem.require(having(holder.cell(genericColumns(hop.via).contentType), id));
    }
    return place;
  }

  private sharing(key: Cell, field: Field): Slot | undefined {
    return this.problem.slots.find((slot) => slot.cells.get(field) === key);
  }

  private parent(from: Place, key: Cell, { near, far }: Hop): Place {
    const { problem } = this;
    const gates = [...from.gates, key];
    const known = this.sharing(key, far);
    if (known) return { slot: known, gates };
    const keepsParent = near.relation && (near.unique || from.slot.index < USUAL_ROWS) && key.value !== null;
    const index =
      (keepsParent ? problem.generator.parentIndex(near, from.slot.index) : undefined) ?? problem.freshIndex(far.model);
    if (key.demands.length === 0 && !near.primaryKey) key.value = problem.generator.valueOf(far, index);
    const slot = problem.addSlot(far.model, index, gates);
    slot.cells.set(far, key);
    problem.joined.add(key);
    return { slot, gates };
  }

  private child(from: Place, key: Cell, { far, toMany }: Hop): Place {
    const known = toMany ? undefined : this.sharing(key, far);
    if (known) return { slot: known, gates: [...from.gates, ...known.gates] };
    const gates = key.fit(null) === undefined ? from.gates : [...from.gates, key];
    const index = toMany ? undefined : from.slot.index;
    const { slot } = this.problem.addGroup(far.model, gates, toMany ? "any" : "optional", far, index);
    slot.cells.set(far, key);
    this.problem.joined.add(key);
    return { slot, gates: slot.gates };
  }
}
