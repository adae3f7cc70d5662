import { UserFunction, type Class, type Expression } from "../../python";

/** The name in `self.name`. */
function ownAttribute(node: Expression): string | undefined {
  return node.kind === "attribute" && node.owner.kind === "name" ? node.name.text : undefined;
}

/** The fields that `natural_key` returns, where it returns a plain tuple of them. */
export function naturalKeyOf(cls: Class): string[] | undefined {
  const method = cls.lookup("natural_key");
  const last = method instanceof UserFunction ? method.definition.body.at(-1) : undefined;
  const result = last?.kind === "return" ? last.value : undefined;
  if (result?.kind !== "collection") return undefined;
  const [only] = result.items;
  const username = cls.lookup("USERNAME_FIELD");
  if (only?.kind === "call" && typeof username === "string") return [username];
  // A related object's own natural key is spread into the tuple.
  const names = result.items.map((item) => ownAttribute(item.kind === "starred" ? relatedObject(item.value) : item));
  return names.every((name) => name !== undefined) ? names : undefined;
}

/** `self.owner` out of `self.owner.natural_key()`. */
function relatedObject(node: Expression): Expression {
  return node.kind === "call" && node.callee.kind === "attribute" ? node.callee.owner : node;
}
