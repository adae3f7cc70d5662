import type { Block, Expression, Handler, ImportedName, Statement, StatementOf } from "./ast";
import { Body, Definition } from "./definition";
import { listed, optionalExpression, part, toArguments, toExpression, toIdentifier, toParameters } from "./expressions";
import { toPattern } from "./patterns";
import type { TreeNode } from "./tree";

const IGNORED = new Set(["pass_statement", "future_import_statement", "print_statement", "exec_statement"]);

export function toBlock(node: TreeNode | undefined): Statement[] {
  return (node?.named ?? []).flatMap((child): Statement[] => {
    if (IGNORED.has(child.type)) return [];
    if (child.type !== "ERROR")
      return [toStatement(child, []), ...(isCutShort(child) ? [{ ...broken(child), start: child.end }] : [])];
    const salvaged = child.named.filter((inner) => /_(statement|definition)$/.test(inner.type));
    return [{ ...broken(child), end: salvaged[0]?.start ?? child.end }, ...salvaged.map((s) => toStatement(s, []))];
  });
}

const FURTHER_CODE = /[ \t]*[^\s#;]/y;

/** Whether the parser was given only the first part of a half-typed statement. */
function isCutShort({ type, source, end }: TreeNode): boolean {
  FURTHER_CODE.lastIndex = end;
  return type === "expression_statement" && FURTHER_CODE.test(source);
}

function broken({ start, end, text }: TreeNode): Statement {
  const bound = /^(?:(?:def|class)\s+([\p{L}\w]+)|([\p{L}\w]+)\s*(?:[-+|&]?=|:))/u.exec(text);
  return { kind: "broken", start, end, names: bound ? [bound[1] ?? bound[2] ?? ""] : [] };
}

/** A compound statement's block. The parser leaves some syntax errors beside the block instead of in it. */
function bodyOf(node: TreeNode | undefined): Block {
  const errors = node?.children.filter((child) => child.type === "ERROR") ?? [];
  return [...errors.map(broken), ...toBlock(node?.ofType("block"))];
}

function toStatement(node: TreeNode, decorators: readonly Expression[]): Statement {
  const { start, end } = node;
  switch (node.type) {
    case "expression_statement":
      return toSimpleStatement(node);
    case "return_statement":
    case "raise_statement": {
      const kind = node.type === "return_statement" ? "return" : "raise";
      return { kind, start, end, value: optionalExpression(node.named[0]) };
    }
    case "assert_statement":
      return { kind: "assert", start, end, test: part(node) };
    case "delete_statement": {
      const target = part(node);
      return { kind: "delete", start, end, targets: target.kind === "collection" ? target.items : [target] };
    }
    case "break_statement":
    case "continue_statement":
      return { kind: "jump", start, end, to: node.type === "break_statement" ? "break" : "continue" };
    case "global_statement":
    case "nonlocal_statement": {
      const scope = node.type === "global_statement" ? "global" : "nonlocal";
      return { kind: "declare", start, end, scope, names: node.named.map((name) => name.text) };
    }
    case "if_statement":
      return toIf(node, node.fields("alternative"), end);
    case "while_statement": {
      const otherwise = bodyOf(node.field("alternative"));
      return { kind: "while", start, end, test: part(node, "condition"), body: bodyOf(node), otherwise };
    }
    case "for_statement": {
      const [target, source] = [part(node, "left"), part(node, "right")];
      return {
        kind: "for",
        start,
        end,
        target,
        source,
        body: bodyOf(node),
        otherwise: bodyOf(node.field("alternative")),
      };
    }
    case "try_statement": {
      const handlers = node.named.filter((child) => child.type.startsWith("except")).map(toHandler);
      const [otherwise, cleanup] = [bodyOf(node.ofType("else_clause")), bodyOf(node.ofType("finally_clause"))];
      return { kind: "try", start, end, body: bodyOf(node), handlers, otherwise, cleanup };
    }
    case "with_statement": {
      const items = (node.ofType("with_clause")?.named ?? []).flatMap(toWithItems);
      return { kind: "with", start, end, items, body: bodyOf(node) };
    }
    case "match_statement":
      return toMatch(node);
    case "decorated_definition": {
      const definition = node.field("definition");
      const applied = node.named.filter((child) => child.type === "decorator").map((child) => part(child));
      return definition ? { ...toStatement(definition, applied), start } : broken(node);
    }
    case "function_definition": {
      const name = node.field("name")?.name ?? "";
      const parameters = toParameters(node.field("parameters"));
      const returns = optionalExpression(node.field("return_type"));
      const definition = new Definition(
        { start, end },
        name,
        parameters,
        returns,
        node.passage.deferredAt(end) ?? new Body(bodyOf(node)),
      );
      return { kind: "function", start, end, definition, decorators };
    }
    case "class_definition": {
      const [name, bases] = [node.field("name"), node.field("superclasses")];
      if (!name) return broken(node);
      const args = bases ? toArguments(bases) : [];
      return { kind: "class", start, end, name: toIdentifier(name), args, body: bodyOf(node), decorators };
    }
    case "import_statement":
      return { kind: "import", start, end, names: node.fields("name").map(toImportedName) };
    case "import_from_statement": {
      const written = node.field("module_name")?.text.replace(/\s/g, "") ?? "";
      const module = written.replace(/^\.+/, "");
      const names = node.ofType("wildcard_import") ? "*" : node.fields("name").map(toImportedName);
      return { kind: "importFrom", start, end, level: written.length - module.length, module, names };
    }
    case "type_alias_statement": {
      // The grammar also takes `type(x).y = z` for an alias.
      const target = part(node, "left");
      return {
        kind: "assign",
        start,
        end,
        targets: target.kind === "name" ? [target] : [],
        value: part(node, "right"),
      };
    }
    default:
      return broken(node);
  }
}

function toSimpleStatement(node: TreeNode): Statement {
  const { start, end } = node;
  let inner = node.named[0];
  if (inner?.type === "augmented_assignment") {
    const operator = inner.field("operator")?.type.slice(0, -1) ?? "";
    return { kind: "update", start, end, target: part(inner, "left"), operator, value: part(inner, "right") };
  }
  if (inner?.type !== "assignment") {
    const list = listed(node, node.named);
    const value = node.ofType(",") ? { ...list, end } : list;
    return value.kind === "unreadable" ? broken(node) : { kind: "expression", start, end, value };
  }
  if (inner.isDamaged) return broken(node);
  const annotation = optionalExpression(inner.field("type"));
  const targets: Expression[] = [];
  for (; inner?.type === "assignment"; inner = inner.field("right")) targets.push(part(inner, "left"));
  return { kind: "assign", start, end, targets, annotation, value: optionalExpression(inner) };
}

function toIf(node: TreeNode, [next, ...rest]: readonly TreeNode[], end: number): Statement {
  const otherwise = next?.type === "elif_clause" ? [toIf(next, rest, end)] : bodyOf(next);
  return { kind: "if", start: node.start, end, test: part(node, "condition"), body: bodyOf(node), otherwise };
}

function toHandler(node: TreeNode): Handler {
  const caught = node.named.filter((child) => child.type !== "block");
  const [first] = caught;
  const body = bodyOf(node);
  if (first?.type === "as_pattern") return { type: part(first), name: first.field("alias")?.text, body };
  return { type: first && listed(node, caught), body };
}

function toWithItems(node: TreeNode): StatementOf<"with">["items"] {
  if (["with_item", "tuple", "parenthesized_expression"].includes(node.type)) return node.named.flatMap(toWithItems);
  return [
    node.type === "as_pattern" ? { manager: part(node), target: part(node, "alias") } : { manager: toExpression(node) },
  ];
}

function toMatch(node: TreeNode): Statement {
  const cases = (node.field("body")?.named ?? []).map((clause) => {
    const patterns = clause.named.filter((child) => child.type === "case_pattern").map(toPattern);
    const pattern = (clause.ofType(",") ? undefined : patterns[0]) ?? { kind: "sequence", patterns };
    const guard = clause.field("guard");
    const end = clause.ofType(":")?.start ?? clause.end;
    return { start: clause.start, end, pattern, guard: guard && part(guard), body: bodyOf(clause) };
  });
  return { kind: "match", start: node.start, end: node.end, subject: listed(node, node.fields("subject")), cases };
}

function toImportedName(node: TreeNode): ImportedName {
  return { name: (node.field("name") ?? node).name, alias: node.field("alias")?.name };
}
