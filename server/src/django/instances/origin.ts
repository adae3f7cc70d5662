import type { Row } from "../../orm/fetch/row";
import type { Operation } from "../../orm/operation";
import { destinationOf, type Prefetch, type Selection } from "../../orm/prefetch/lookup";
import type { FieldType } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import type { RowShape } from "../../orm/statements/select";
import { Unknown, type Value } from "../../python";
import type { Django } from "../context";
import { classOf } from "../models/registry";
import type { FetchMode } from "./fetch-modes";

/** What an instance came with, so that reading it takes no further statement. */
export interface Loading {
  /** The fields and the related objects that were selected. Without it, every field was. */
  readonly shape?: () => RowShape | undefined;
  /** The model all of whose columns were selected, where that is known without the shape. */
  readonly wholeRowsOf?: Model;
  /** Whether it is known without the shape that no related object was selected. */
  readonly isAlone?: boolean;
  readonly annotations?: () => ReadonlyMap<string, FieldType | undefined>;
  readonly prefetches?: readonly Prefetch[];
  /** Fields by attribute name and related objects by accessor, where the source states them. */
  readonly known?: ReadonlyMap<string, Value>;
  /** It stands for each of several rows. */
  readonly isRepeated?: boolean;
  readonly fetchMode?: FetchMode;
}

interface Source {
  readonly operation: Operation;
  readonly pick: (result: unknown) => Row | undefined;
  /** The rows that were fetched along with it. */
  readonly peers: (result: unknown) => Row[];
}

/** The rows that `prefetch_related()` put under one attribute. */
interface Prefetched {
  /** The relation, which differs from the attribute after `to_attr`. */
  readonly accessor: string;
  readonly selection?: Selection;
  readonly further: readonly Prefetch[];
}

/** Where an unknown instance comes from. It is the unknown's tag. */
export class Origin {
  constructor(
    /** Absent where no operation of ours gave it. */
    readonly source: Source | undefined,
    readonly loading: Loading,
    /** The first of the operations that led to it, and the relations that were followed from that one's row. */
    readonly lineage = source && { operation: source.operation, path: [] as readonly string[] },
  ) {}

  static of<Result>(operation: Operation<Result>, pick: (result: Result) => Row | undefined, loading: Loading): Origin {
    const peers = (result: unknown): Row[] =>
      Array.isArray(result) ? (result as (Row | undefined)[]).filter((row) => row !== undefined) : [];
    return new Origin({ operation, pick: (result) => pick(result as Result), peers }, loading);
  }

  /** The origin of a related object that came with this one; of the first, where there are several. */
  within(attribute: string, loading: Loading): Origin {
    const { source, lineage } = this;
    const pick = (result: unknown): Row | undefined =>
      [source?.pick(result)?.related.get(attribute)].flat()[0] ?? undefined;
    const peers = (result: unknown): Row[] =>
      source?.peers(result).flatMap(({ related }) => related.get(attribute) ?? []) ?? [];
    return new Origin(
      source && { operation: source.operation, pick, peers },
      { ...loading, fetchMode: this.loading.fetchMode, isRepeated: loading.isRepeated ?? this.loading.isRepeated },
      lineage && { ...lineage, path: [...lineage.path, attribute] },
    );
  }

  /** What an operation that loads `attribute` later makes up for. */
  lacking(attribute: string): Operation["completes"] {
    const { lineage, loading } = this;
    return lineage && { ...lineage, path: [...lineage.path, attribute], isRepeated: loading.isRepeated === true };
  }

  prefetched(attribute: string): Prefetched | undefined {
    const lookups = (this.loading.prefetches ?? []).filter((each) => destinationOf(each)[0] === attribute);
    const [first] = lookups;
    if (!first) return undefined;
    const selection = lookups.find(({ path, selections }) => selections && !path.includes("__"))?.selections?.[0];
    const deeper = lookups.flatMap((each) => {
      const [, ...rest] = each.path.split("__");
      return rest.length > 0 ? [{ ...each, path: rest.join("__") }] : [];
    });
    return {
      accessor: first.path.split("__")[0] ?? "",
      selection,
      further: [...(selection?.prefetches ?? []), ...deeper],
    };
  }
}

export function originOf(instance: Value): Origin | undefined {
  return instance instanceof Unknown && instance.facts.tag instanceof Origin ? instance.facts.tag : undefined;
}

/** Some row of the same fetch, which needn't be the one that `item` stands for. */
export function anotherLike(item: Value): Value {
  const origin = originOf(item);
  if (!origin?.source || !(item instanceof Unknown)) return new Unknown("row", "it comes from the database");
  return item.with({ tag: new Origin({ ...origin.source, pick: () => undefined }, origin.loading, origin.lineage) });
}

/** An instance whose values the source doesn't state. */
export function fetchedInstance(dj: Django, model: Model, origin: Origin, text = model.modelName): Unknown {
  const facts = { cls: classOf(dj, model), isPresent: true, tag: origin };
  return new Unknown(text, `it is a ${model.name} from the database`, facts);
}

/** Whether an instance's related objects are loaded can't be told where it is handed in, so no query is counted. */
export function isHandedIn(instance: Value): instance is Unknown {
  return instance instanceof Unknown && !originOf(instance)?.source;
}
