import type { Expr, Instance } from "../expressions/nodes";

export function isUnsaved({ model, read }: Instance): boolean {
  return model.keyFields.some((field) => read(field) === null);
}

/** The first object without a primary key that one of these keywords is given. Django can't hash such an object. */
export function unsavedIn(nodes: readonly Expr[]): Instance | undefined {
  return nodes
    .flatMap((node) =>
      node.kind !== "keyword" ? [] : node.operand.kind === "items" ? node.operand.items : node.operand,
    )
    .filter((item) => item.kind === "instance")
    .find(isUnsaved);
}
