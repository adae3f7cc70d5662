import type { Expr } from "../../orm/expressions/nodes";
import { expressionsOf, namesBoundBy, partsOf, type Block, type Expression, type Statement } from "../../python";
import { statementsAt, statementsIn } from "../../python";
import { expressionsIn } from "../../orm/query/parts";
import { chainsAt } from "./chains";
import type { Reading } from "./chain-values";

/** The `OuterRef`s that keep a queryset from having SQL outside another query. */
export function outerReferences(reading: Reading): Expr[] {
  const query = reading.kind === "query" ? reading.fetch?.query : undefined;
  // An ordering is bound only when the SQL is written, so its subqueries still look unbound.
  return (query ? expressionsIn({ ...query, ordering: [] }) : []).filter(({ kind }) => kind === "outer");
}

/** The names that a statement binds, and the containers that it fills. */
function namesFedBy(statement: Statement): string[] {
  const receivers = expressionsOf(statement).flatMap((node) => {
    const owner =
      node.kind === "call" && node.callee.kind === "attribute"
        ? node.callee.owner
        : node.kind === "subscript"
          ? node.owner
          : undefined;
    return owner?.kind === "name" ? [owner.name] : [];
  });
  return [...namesBoundBy(statement), ...receivers];
}

/** The chains that an expression flows into: those around it, then those around each later use of what it is stored in. */
export function* consumersOf(body: Block, node: Expression): Generator<[chain: Expression, statement: Statement]> {
  const around = statementsAt(body, node.start);
  const scope = around.findLast(({ kind }) => kind === "function");
  const names = new Set<string>();
  for (const statement of statementsIn(scope ? [scope] : body)) {
    if (statement.end < node.end) continue;
    const roots = expressionsOf(statement);
    const uses = roots
      .flatMap(partsOf)
      .filter((part) => part === node || (part.kind === "name" && names.has(part.name)));
    if (uses.length > 0) for (const name of namesFedBy(statement)) names.add(name);
    for (const use of uses) for (const chain of chainsAt(roots, use.start).reverse()) yield [chain, statement];
  }
}
