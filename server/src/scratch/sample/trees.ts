import type { Field } from "../../orm/schema/field";
import type { Datum } from "../../values/datum";

/** The parent of each usual row of a model that refers to itself. */
export const TREE: readonly (number | undefined)[] = [undefined, 0, 0, 1, 1, 3, undefined, 2];

const childrenOf = (parent: number | undefined): number[] => [...TREE.keys()].filter((row) => TREE[row] === parent);
const sizeOf = (row: number): number => childrenOf(row).reduce((sum, child) => sum + sizeOf(child), 1);

/** From the root down to the row. A row that a query adds is a root. */
function lineage(row: number): number[] {
  const parent = TREE[row];
  return [...(parent === undefined ? [] : lineage(parent)), row];
}

/** Among its siblings, from 1. */
const rank = (row: number): number => (row < TREE.length ? childrenOf(TREE[row]).indexOf(row) + 1 : row);

function leftEdge(row: number): number {
  const parent = TREE[row];
  if (parent === undefined) return 1;
  const elder = childrenOf(parent).filter((sibling) => sibling < row);
  return elder.reduce((edge, sibling) => edge + 2 * sizeOf(sibling), leftEdge(parent) + 1);
}

type Columns = Readonly<Record<string, (row: number) => number | string>>;

const depth = (row: number): number => lineage(row).length;
const tree = (row: number): number => rank(lineage(row)[0] ?? row);
const rightEdge = (row: number): number => leftEdge(row) + 2 * sizeOf(row) - 1;
const step = (row: number): string => rank(row).toString(36).toUpperCase().padStart(4, "0");

/** The columns in which django-treebeard and django-mptt keep a tree. Their queries find nothing unless these agree. */
const LAYOUTS: readonly Columns[] = [
  { path: (row) => lineage(row).map(step).join(""), depth, numchild: (row) => childrenOf(row).length },
  { lft: leftEdge, rgt: rightEdge, tree_id: tree, depth },
  { lft: leftEdge, rght: rightEdge, tree_id: tree, level: (row) => depth(row) - 1 },
];

/** Undefined for a column that holds no part of a tree. */
export function treeValue({ name, model }: Field, row: number): Datum | undefined {
  const layout = LAYOUTS.find(
    (each) => Object.hasOwn(each, name) && Object.keys(each).every((column) => model.field(column)),
  );
  const value = layout?.[name]?.(row);
  return typeof value === "number" ? BigInt(value) : value;
}
