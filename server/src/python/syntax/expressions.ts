import type { Argument, Clause, Expression, ExpressionOf, Identifier, Interpolation, Parameter, Range } from "./ast";
import { decodeNumber, decodeString } from "./literals";
import type { TreeNode } from "./tree";

const COLLECTIONS = new Map<string, "list" | "tuple" | "set">([
  ["list", "list"],
  ["list_pattern", "list"],
  ["set", "set"],
  ["tuple", "tuple"],
  ["tuple_pattern", "tuple"],
  ["pattern_list", "tuple"],
  ["expression_list", "tuple"],
]);

const COMPREHENSIONS = new Map<string, "list" | "set" | "dict" | "generator">([
  ["list_comprehension", "list"],
  ["set_comprehension", "set"],
  ["dictionary_comprehension", "dict"],
  ["generator_expression", "generator"],
]);

export function toIdentifier({ start, end, name }: TreeNode): Identifier {
  return { start, end, text: name };
}

export function unreadable({ start, end }: Range, reason = "there is a syntax error in it"): Expression {
  return { kind: "unreadable", start, end, reason };
}

export function optionalExpression(node: TreeNode | undefined): Expression | undefined {
  return node && toExpression(node);
}

/** The child in the given role, or else the first named child. */
export function part(node: TreeNode, role?: string): Expression {
  return optionalExpression(role ? node.field(role) : node.named[0]) ?? unreadable(node);
}

/** One expression, or a tuple where `owner` separates them with commas. */
export function listed(owner: TreeNode, nodes: readonly TreeNode[]): Expression {
  const [first] = nodes;
  if (!first) return unreadable(owner);
  if (nodes.length === 1 && !owner.ofType(",")) return toExpression(first);
  const end = nodes.at(-1)?.end ?? first.end;
  return { kind: "collection", start: first.start, end, type: "tuple", items: nodes.map(toExpression) };
}

export function toExpression(node: TreeNode): Expression {
  const { start, end } = node;
  if (node.isDamaged) return unreadable(node);
  switch (node.type) {
    case "identifier":
      return start === end ? unreadable(node) : { kind: "name", start, end, name: node.name };
    case "true":
    case "false":
    case "none":
      return { kind: "constant", start, end, value: node.type === "none" ? null : node.type === "true" };
    case "integer":
    case "float": {
      const value = decodeNumber(node.text);
      return value === undefined ? unreadable(node) : { kind: "constant", start, end, value };
    }
    case "too_deep":
      return unreadable(node, "it is nested too deeply");
    case "ellipsis":
      return { kind: "name", start, end, name: "Ellipsis" };
    case "string":
      return toString(node, [node]);
    case "concatenated_string":
      return toString(node, node.named);
    case "parenthesized_expression":
    case "as_pattern_target":
    case "type":
      return part(node);
    case "attribute":
    case "member_type": {
      const name = node.named[1];
      return name ? { kind: "attribute", start, end, owner: part(node), name: toIdentifier(name) } : unreadable(node);
    }
    case "dotted_name":
      return node.named
        .slice(1)
        .reduce<Expression>(
          (owner, name) => ({ kind: "attribute", start, end: name.end, owner, name: toIdentifier(name) }),
          part(node),
        );
    case "subscript":
      return { kind: "subscript", start, end, owner: part(node), index: listed(node, node.fields("subscript")) };
    case "generic_type": {
      const inside = node.ofType("type_parameter") ?? node;
      return { kind: "subscript", start, end, owner: part(node), index: listed(inside, inside.named) };
    }
    case "slice":
      return { kind: "slice", start, end, bounds: toBounds(node) };
    case "call": {
      const args = node.field("arguments");
      if (!args || args.isDamaged) return unreadable(node);
      return hoistStar({ kind: "call", start, end, callee: part(node, "function"), args: toArguments(args) });
    }
    case "not_operator":
    case "unary_operator":
      return { kind: "unary", start, end, operator: node.children[0]?.type ?? "", operand: part(node, "argument") };
    case "binary_operator":
    case "boolean_operator":
    case "union_type": {
      const [left, operator, right] = node.children;
      if (!left || !operator || !right) return unreadable(node);
      const kind = node.type === "boolean_operator" ? "logical" : "binary";
      return { kind, start, end, operator: operator.type, left: toExpression(left), right: toExpression(right) };
    }
    case "comparison_operator": {
      const operators = node.children.filter((child) => !child.isNamed).map((child) => child.type);
      return { kind: "comparison", start, end, operators, operands: node.named.map(toExpression) };
    }
    case "conditional_expression": {
      const [then, test, otherwise] = node.named.map(toExpression);
      return then && test && otherwise ? { kind: "conditional", start, end, test, then, otherwise } : unreadable(node);
    }
    case "dictionary": {
      const entries = node.named.map((entry) =>
        entry.type === "pair" ? { key: part(entry, "key"), value: part(entry, "value") } : { value: part(entry) },
      );
      return { kind: "dict", start, end, entries };
    }
    case "lambda": {
      const value = part(node, "body");
      const body = [{ kind: "return", start: value.start, end, value } as const];
      const parameters = toParameters(node.field("parameters"));
      const definition = { start, end, name: "<lambda>", parameters, body, isGenerator: false };
      return { kind: "lambda", start, end, definition };
    }
    case "list_splat":
    case "list_splat_pattern":
      return { kind: "starred", start, end, value: part(node) };
    case "named_expression":
      return { kind: "walrus", start, end, name: node.field("name")?.name ?? "", value: part(node, "value") };
    case "await":
      return { kind: "await", start, end, value: part(node) };
    case "yield":
      return { kind: "yield", start, end, value: optionalExpression(node.named[0]), delegates: !!node.ofType("from") };
    default:
      return toDisplay(node);
  }
}

/** The grammar sometimes reads `*f(x)` as a call of `*f`. */
function hoistStar(call: ExpressionOf<"call">): Expression {
  const { callee, end } = call;
  const star = callee.kind === "attribute" ? callee.owner : callee;
  if (star.kind !== "starred") return call;
  const { start } = star.value;
  const called = callee.kind === "attribute" ? { ...callee, start, owner: star.value } : star.value;
  return { ...star, end, value: { ...call, start, callee: called } };
}

function toDisplay(node: TreeNode): Expression {
  const { start, end } = node;
  const collection = COLLECTIONS.get(node.type);
  if (node.type === "tuple_pattern" && node.named.length === 1 && !node.ofType(",")) return part(node);
  if (collection) return { kind: "collection", start, end, type: collection, items: node.named.map(toExpression) };
  const type = COMPREHENSIONS.get(node.type);
  const [body, ...rest] = node.named;
  if (!type || !body) return unreadable(node);
  const clauses = rest.map((clause): Clause =>
    clause.type === "if_clause"
      ? { kind: "if", test: part(clause) }
      : { kind: "for", target: part(clause, "left"), source: listed(clause, clause.fields("right")) },
  );
  const made = type === "dict" ? { key: part(body, "key"), value: part(body, "value") } : { value: toExpression(body) };
  return { kind: "comprehension", start, end, type, clauses, ...made };
}

function toBounds(node: TreeNode): (Expression | undefined)[] {
  const bounds: (Expression | undefined)[] = [undefined, undefined, undefined];
  let position = 0;
  for (const child of node.children) {
    if (child.type === ":") position++;
    else bounds[position] = toExpression(child);
  }
  return bounds;
}

export function toArguments(list: TreeNode): Argument[] {
  return (list.type === "argument_list" ? list.named : [list]).map((node): Argument => {
    const { start, end } = node;
    const name = node.type === "keyword_argument" && !node.isDamaged ? node.field("name") : undefined;
    if (name) return { start, end, name: toIdentifier(name), value: part(node, "value") };
    if (node.type === "dictionary_splat") return { start, end, spread: "**", value: part(node) };
    const value = toExpression(node);
    return value.kind === "starred" ? { start, end, spread: "*", value: value.value } : { start, end, value };
  });
}

export function toParameters(list: TreeNode | undefined): Parameter[] {
  let parameters: Parameter[] = [];
  let keywordsOnly = false;
  for (const node of list?.named ?? []) {
    if (node.type === "positional_separator") parameters = parameters.map((each) => ({ ...each, mode: "positional" }));
    else if (node.type === "keyword_separator") keywordsOnly = true;
    else if (node.type !== "ERROR") {
      const written = (node.type.endsWith("parameter") ? node.named[0] : node)?.name ?? "";
      const name = written.replace(/^\*+\s*/, "");
      const plain = keywordsOnly ? "keyword" : "either";
      const mode = written.startsWith("**") ? "**" : written.startsWith("*") ? "*" : plain;
      if (mode === "*") keywordsOnly = true;
      const annotation = optionalExpression(node.field("type"));
      const fallback = optionalExpression(node.field("value"));
      parameters.push({ start: node.start, end: node.end, name, mode, annotation, fallback });
    }
  }
  return parameters;
}

function toString(node: TreeNode, pieces: readonly TreeNode[]): Expression {
  const { start, end } = node;
  if (/^r?t/i.test(node.source.slice(start, start + 2))) return unreadable(node, "template strings are not supported");
  const isBytes = /^r?b/i.test(node.source.slice(start, start + 2));
  const parts = pieces.flatMap((piece) => {
    const prefix = piece.children[0]?.text.toLowerCase() ?? "";
    const from = piece.children[0]?.end ?? start;
    // In a raw string the closing token takes in the backslashes before it.
    const to = piece.end - prefix.replace(/^[a-z]+/, "").length;
    return toParts(piece, from, to, prefix);
  });
  if (!parts.every((each) => typeof each === "string")) return { kind: "template", start, end, parts };
  const text = parts.join("");
  return { kind: "constant", start, end, value: isBytes ? Uint8Array.from(text, (c) => c.charCodeAt(0)) : text };
}

function toParts(node: TreeNode, from: number, to: number, prefix: string): (string | Interpolation)[] {
  const parts: (string | Interpolation)[] = [];
  let position = from;
  for (const child of node.children) {
    if (child.type !== "interpolation" && child.type !== "format_expression") continue;
    parts.push(decodeString(node.source.slice(position, child.start), prefix));
    const format = child.ofType("format_specifier");
    const echo = child.ofType("=");
    if (echo) parts.push(node.source.slice(child.start + 1, child.children[child.children.indexOf(echo) + 1]?.start));
    parts.push({
      value: part(child),
      conversion: child.ofType("type_conversion")?.text.slice(1) ?? (echo && !format ? "r" : undefined),
      format: format ? toParts(format, format.start + 1, format.end, "") : [],
    });
    position = child.end;
  }
  return [...parts, decodeString(node.source.slice(position, to), prefix)];
}
