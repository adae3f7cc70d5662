import type { Cte } from "../../../orm/expressions/nodes";
import type { Join, Query } from "../../../orm/query/query";
import { firstAlias } from "../../../orm/query/sources";
import type { Field } from "../../../orm/schema/field";
import { contentTypeModel, genericColumns, type Hop } from "../../../orm/schema/relations";
import { USUAL_ROWS } from "../population";
import type { Cell } from "./cells";
import type { Puzzle, Slot } from "./puzzle";
import { having } from "./term";

/** The row that an alias stands for. It is NULL in every column once a gate is. */
export interface Place {
  readonly slot: Slot;
  readonly gates: readonly Cell[];
}

/** One result row of one query: a slot for each alias, made when something first needs it. */
export class Scope {
  /** The row that each common table expression gives. */
  readonly ctes = new Map<Cte, Scope | undefined>();
  private readonly places = new Map<string, Place>();

  constructor(
    readonly puzzle: Puzzle,
    readonly query: Query,
    readonly root: Place,
    readonly outer?: Scope,
  ) {}

  /** With `index`, it starts from that one of the usual rows, and so has its parents and children. */
  static start(puzzle: Puzzle, query: Query, outer?: Scope, index?: number): Scope {
    // Only where rows are grouped by their values can several of them make one result.
    const { slot } = puzzle.addBrood(query.model, [], query.wholeRows ? "one" : "some", undefined, index);
    return new Scope(puzzle, query, { slot, gates: slot.gates }, outer);
  }

  owns(alias: string | undefined): boolean {
    return alias === undefined || this.query.sources.has(alias);
  }

  /** Undefined for a table that no relation leads to. */
  placeAt(alias: string | undefined): Place | undefined {
    if (alias === undefined || alias === firstAlias(this.query)) return this.root;
    if (!this.owns(alias)) return this.outer?.placeAt(alias);
    const { join } = this.query.sources.get(alias) ?? {};
    const place = this.places.get(alias) ?? (join && this.follow(join));
    if (place) this.places.set(alias, place);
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
      const id = this.puzzle.population.contentTypes.idOf(contentTypeModel(hop.via));
      this.puzzle.require(having(holder.cell(genericColumns(hop.via).contentType), id));
    }
    return place;
  }

  private sharing(key: Cell, field: Field): Slot | undefined {
    return this.puzzle.slots.find((slot) => slot.cells.get(field) === key);
  }

  private parent(from: Place, key: Cell, { near, far }: Hop): Place {
    const { puzzle } = this;
    const gates = [...from.gates, key];
    const known = this.sharing(key, far);
    if (known) return { slot: known, gates };
    const keepsParent = near.relation && (near.unique || from.slot.index < USUAL_ROWS) && key.value !== null;
    const index =
      (keepsParent ? puzzle.population.parentIndex(near, from.slot.index) : undefined) ?? puzzle.freshIndex(far.model);
    if (key.demands.length === 0 && !near.primaryKey) key.value = puzzle.population.valueOf(far, index);
    const slot = puzzle.addSlot(far.model, index, gates);
    slot.cells.set(far, key);
    puzzle.joined.add(key);
    return { slot, gates };
  }

  private child(from: Place, key: Cell, { far, toMany }: Hop): Place {
    const known = toMany ? undefined : this.sharing(key, far);
    if (known) return { slot: known, gates: [...from.gates, ...known.gates] };
    const gates = key.fit(null) === undefined ? from.gates : [...from.gates, key];
    const index = toMany ? undefined : from.slot.index;
    const { slot } = this.puzzle.addBrood(far.model, gates, toMany ? "any" : "optional", far, index);
    slot.cells.set(far, key);
    this.puzzle.joined.add(key);
    return { slot, gates: slot.gates };
  }
}
