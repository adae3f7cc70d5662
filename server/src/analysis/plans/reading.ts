import type { Model } from "../../orm/schema/model";
import type { PlanDatabase } from "../../scratch/fill/plan-database";
import type { PlanNode, PlanReport } from "../report/plan-types";
import type { Links } from "./links";
import type { Subject } from "./subject";

/** One pass over a table. */
export interface Read {
  readonly model: Model;
  /** The index that leads to its rows. */
  readonly index?: string;
  /** How many rows it looks at in all. Undefined where the database doesn't tell. */
  readonly rows?: number;
  /** It is repeated for each row of another table. */
  readonly isRepeated: boolean;
}

/** What a database does for a statement. */
export interface Reading {
  readonly nodes: readonly PlanNode[];
  readonly cost: number;
  readonly reads: readonly Read[];
  /** The names of the indexes that it uses. */
  readonly indexes: ReadonlySet<string>;
  /** How many rows it gives, or changes. */
  readonly returned?: number;
  /** False where the numbers are estimates. */
  readonly wasRun: boolean;
  /** It was not run since that would take too long. */
  readonly isTooSlow: boolean;
}

export interface Setting {
  readonly database: PlanDatabase;
  /** The size of each table. It is empty for a server, where nothing is run. */
  readonly tables: ReadonlyMap<Model, number>;
  readonly isOnServer: boolean;
}

/** Asks one kind of database for plans. */
export interface Planner {
  readonly costUnit: NonNullable<PlanReport["costUnit"]>;
  /** How far the cost has to fall for an index or a rewrite to be advised. */
  readonly factor: number;
  /** Nothing that costs less is worth an index. */
  readonly leastCost: number;
  /** What has to be run before an index on an expression is judged. */
  readonly statistics: (table: string, index: string, isOnExpression: boolean) => string[];
  /** A trial is not shown, so its nodes aren't timed. May throw `Raised`. */
  read(subject: Subject, setting: Setting, links: Links, isTrial: boolean): Promise<Reading>;
}

/** The same nodes, with the one that `weight` puts first marked. A plan of one node has nothing to tell apart. */
export function withCostliest(nodes: readonly PlanNode[], weight: (node: PlanNode) => number): PlanNode[] {
  const flat = (some: readonly PlanNode[]): PlanNode[] => some.flatMap((node) => [node, ...flat(node.children)]);
  const [first, second] = flat(nodes).toSorted((a, b) => weight(b) - weight(a));
  const costliest = first && second && weight(first) > 0 ? first : undefined;
  const mark = (node: PlanNode): PlanNode => ({
    ...node,
    isCostliest: node === costliest || undefined,
    children: node.children.map(mark),
  });
  return nodes.map(mark);
}
