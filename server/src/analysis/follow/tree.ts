import type { Cause, Gap, Scope } from "../../python";
import type { Region, TraceNode } from "../answers";
import type { Sent } from "../run/trace";
import { distinctGaps } from "./gaps";
import type { Places } from "./places";

/** A statement or a gap, and the scopes that it is in, the outermost first. */
interface Leaf {
  readonly scopes: readonly Scope[];
  readonly order: number;
  readonly key: string;
  readonly node: TraceNode;
}

const keyAt = (region: Region | undefined): string => (region ? `${region.file}:${region.line}:${region.column}` : "");

/** The scopes that the project's own code enters. Those inside a library are no concern of the user's. */
function scopesOf({ scope }: Cause, places: Places): Scope[] {
  const scopes: Scope[] = [];
  for (let each = scope; each; each = each.parent) if (places.isOwn(each.place) && !each.isMinor) scopes.unshift(each);
  return scopes;
}

/** Outside loops only neighbours are folded, so that the order stays as it is. */
function nodesOf(leaves: readonly Leaf[], depth: number, isRepeated: boolean, places: Places): TraceNode[] {
  const groups: { readonly key: string; readonly leaves: Leaf[] }[] = [];
  for (const leaf of leaves) {
    const scope = leaf.scopes[depth];
    const key = scope
      ? `${scope.label} ${scope.isRolledBack === true} ${keyAt(scope.place && places.region(scope.place))}`
      : leaf.key;
    const group = (isRepeated ? groups : groups.slice(-1)).find((each) => each.key === key);
    if (group) group.leaves.push(leaf);
    else groups.push({ key, leaves: [leaf] });
  }
  return groups.flatMap(({ leaves: [first, ...others], leaves: all }): TraceNode[] => {
    const scope = first?.scopes[depth];
    if (!first) return [];
    if (!scope) {
      const statements = [first, ...others].flatMap(({ node }) => (node.kind === "statement" ? node.statements : []));
      return [first.node.kind === "statement" ? { ...first.node, statements } : first.node];
    }
    const entered = [...new Set(all.map(({ scopes }) => scopes[depth]))];
    const count = scope.kind === "loop" ? entered.reduce((sum, each) => sum + (each?.passes ?? 0), 0) : entered.length;
    const children = nodesOf(all, depth + 1, isRepeated || count > 1, places);
    const { kind, label, isRolledBack, place } = scope;
    return [{ kind, label, count, isRolledBack, region: place && places.region(place), children }];
  });
}

const PLUMBING: Scope = {
  kind: "call",
  label: "session, user and middleware",
  place: undefined,
  parent: undefined,
  passes: 0,
};

/**
 * The statements and gaps of a run, under the calls, loops and transactions that caused them. `plumbing` is given for a
 * request, and marks statements. Most of its loops are in packages and don't show, so all its repeats are folded.
 */
export function effectTree(
  sent: readonly Sent[],
  gaps: readonly Gap[],
  places: Places,
  plumbing?: readonly boolean[],
): TraceNode[] {
  const leaf = (cause: Cause, text: string, node: TraceNode): Leaf => {
    const [region] = places.stack(cause);
    const isPlumbing = node.kind === "statement" && node.statements.some((index) => plumbing?.[index]);
    return {
      scopes: isPlumbing ? [PLUMBING] : scopesOf(cause, places),
      order: cause.order,
      key: `${keyAt(region)} ${text}`,
      node: { ...node, region },
    };
  };
  const leaves = [
    ...sent.flatMap(({ cause, statement, refusal = "" }, index) =>
      cause ? leaf(cause, refusal + statement.sql, { kind: "statement", statements: [index] }) : [],
    ),
    ...distinctGaps(gaps, places).map((gap) => leaf(gap, gap.reason, { kind: "gap", reason: gap.reason })),
  ];
  return nodesOf(
    leaves.sort((a, b) => a.order - b.order),
    0,
    plumbing !== undefined,
    places,
  );
}
