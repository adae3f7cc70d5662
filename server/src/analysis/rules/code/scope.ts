import { blocksOf, expressionsOf, namesBoundBy, partsOf, sharesScope, statementsIn } from "../../../python";
import type { Block, Expression, Range, Statement } from "../../../python";
import type { Code, Syntax } from "./code";

function namesInExpression(node: Expression): string[] {
  if (node.kind === "lambda") return node.definition.parameters.map(({ name }) => name);
  if (node.kind !== "comprehension") return [];
  const targets = node.clauses.flatMap((clause) => (clause.kind === "for" ? partsOf(clause.target) : []));
  return targets.flatMap((target) => (target.kind === "name" ? target.name : []));
}

/** The names that a statement itself binds. */
export function boundNames(statement: Statement): readonly string[] {
  if (statement.kind === "import" || statement.kind === "importFrom")
    return statement.names === "*" ? [] : statement.names.map(({ name, alias }) => alias ?? name.replace(/\..*/, ""));
  const parts = expressionsOf(statement).flatMap(partsOf);
  return [
    ...namesBoundBy(statement),
    ...parts.flatMap((node) => (node.kind === "walrus" ? node.name : [])),
    ...(statement.kind === "try" ? statement.handlers.flatMap(({ name }) => name ?? []) : []),
  ];
}

export const namesBoundIn = (block: Block): string[] => [...statementsIn(block, sharesScope)].flatMap(boundNames);

/** The names that hide the module's at a place. */
export function localNames(code: Syntax, place: Range): Set<string> {
  const scopes = code.statementsAround(place).filter((each) => !sharesScope(each));
  // A class's names are seen in its own body only, not in its methods.
  const seen = scopes.filter((each) => each.kind === "function" || each === scopes.at(-1));
  return new Set([
    ...seen.flatMap((each) => (each.kind === "function" ? each.definition.parameters.map(({ name }) => name) : [])),
    ...seen.flatMap(blocksOf).flatMap(namesBoundIn),
    ...code.nodesAround(code.span(place)).flatMap(namesInExpression),
  ]);
}

/** Whether the file has bound a name of `module` by the time a place runs, whichever way its conditions go. */
export function isSurelyBound(code: Code, name: string, module: string, place: Range): boolean {
  const runsLater = code.statementsAround(place).some(({ kind }) => kind === "function");
  const earlier = code.body.filter(({ end }) => runsLater || end <= place.start);
  if (earlier.some((each) => boundNames(each).includes(name))) return true;
  // One of the project's modules may have a name of Django's for a type checker only.
  const hasStar = earlier.some(
    (each) =>
      each.kind === "importFrom" && each.names === "*" && (each.module === module || !module.startsWith("django.")),
  );
  return hasStar && !namesBoundIn(code.body).includes(name);
}
