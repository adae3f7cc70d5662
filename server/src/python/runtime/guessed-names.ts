import type { Block, Expression, Statement } from "../syntax/ast";
import { blocksOf, expressionsOf, namesBoundBy, partsOf, sharesScope, statementsIn } from "../syntax/walk";
import type { Frame } from "./frame";

/** A name that a class body binds, or leaves unbound, because of the way that a condition was taken. */
export interface GuessedName {
  readonly name: string;
  readonly statement: Statement;
  /** The source text of the condition. */
  readonly condition: string;
}

/** Whether a condition was settled by choice, or reads a variable whose value rests on a choice. */
function isGuessed(test: Expression, frame: Frame): boolean {
  return partsOf(test).some((part) => {
    if (frame.decisions.peek(frame.text(part)) !== undefined) return true;
    return part.kind === "name" && (frame.holderOf(part.name)?.assumptionsOf(part.name).length ?? 0) > 0;
  });
}

function conditionOf(node: Statement): Expression | undefined {
  if (node.kind === "if") return node.test;
  return node.kind === "assign" ? expressionsOf(node).find((each) => each.kind === "conditional")?.test : undefined;
}

/** For a body that has run in `frame`. Names on both sides of a condition count, whichever side was taken. */
export function guessedNames(body: Block, frame: Frame): GuessedName[] {
  if (body.every((node) => node.kind === "function" || (node.kind === "assign" && node.value?.kind !== "conditional")))
    return [];
  return [...statementsIn(body, sharesScope)].flatMap((node) => {
    const test = conditionOf(node);
    if (!test || !isGuessed(test, frame)) return [];
    return [node, ...statementsIn(blocksOf(node).flat(), sharesScope)].flatMap((statement) =>
      namesBoundBy(statement).map((name) => ({ name, statement, condition: frame.text(test) })),
    );
  });
}
