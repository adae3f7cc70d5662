import type { Expression, Pattern } from "./ast";
import { part, toExpression, unreadable } from "./expressions";
import type { TreeNode } from "./tree";

/** The patterns among a node's children. A minus sign is a sibling of its number. */
function patternsIn(node: TreeNode): Pattern[] {
  return node.children.flatMap((child, index): Pattern[] => {
    if (child.type === "_") return [{ kind: "capture" }];
    if (!child.isNamed) return [];
    const sign = node.children[index - 1];
    if (sign?.type !== "-") return [toPattern(child)];
    const value = { kind: "unary", start: sign.start, end: child.end, operator: "-" } as const;
    return [{ kind: "value", value: { ...value, operand: toExpression(child) } }];
  });
}

export function toPattern(node: TreeNode): Pattern {
  const fallback: Pattern = { kind: "value", value: unreadable(node) };
  switch (node.type) {
    case "case_pattern":
      return patternsIn(node)[0] ?? fallback;
    case "dotted_name":
      return node.named.length > 1
        ? { kind: "value", value: toExpression(node) }
        : { kind: "capture", name: node.text };
    case "as_pattern":
      return { kind: "capture", name: node.named.at(-1)?.text, pattern: patternsIn(node)[0] };
    case "splat_pattern":
      return { kind: "capture", name: node.named[0]?.text, starred: true };
    case "union_pattern":
      return { kind: "either", patterns: patternsIn(node) };
    case "tuple_pattern":
    case "list_pattern": {
      const patterns = patternsIn(node);
      const isGroup = node.type === "tuple_pattern" && !node.ofType(",");
      return (isGroup ? patterns[0] : undefined) ?? { kind: "sequence", patterns };
    }
    case "dict_pattern": {
      const values = node.fields("value");
      const entries = node.fields("key").map((key, index): [Expression, Pattern] => {
        const value = values[index];
        return [toExpression(key), value ? toPattern(value) : fallback];
      });
      return { kind: "mapping", entries, rest: node.ofType("splat_pattern")?.named[0]?.text };
    }
    case "class_pattern": {
      const patterns: Pattern[] = [];
      const attributes: [string, Pattern][] = [];
      for (const child of node.named.slice(1)) {
        const keyword = child.ofType("keyword_pattern");
        if (keyword) attributes.push([keyword.named[0]?.text ?? "", patternsIn(keyword)[1] ?? fallback]);
        else patterns.push(toPattern(child));
      }
      return { kind: "class", type: part(node), patterns, attributes };
    }
    default:
      return { kind: "value", value: toExpression(node) };
  }
}
