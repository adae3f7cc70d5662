import type { Block, Expression, Interpolation, Range, Statement } from "./ast";

function present(...nodes: readonly (Expression | undefined)[]): Expression[] {
  return nodes.filter((node) => node !== undefined);
}

function interpolated(parts: readonly (string | Interpolation)[]): Expression[] {
  return parts.flatMap((part) => (typeof part === "string" ? [] : [part.value, ...interpolated(part.format)]));
}

export function covers(range: Range, offset: number): boolean {
  return range.start <= offset && offset < range.end;
}

/** The expressions directly inside one. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case "constant":
    case "name":
    case "unreadable":
      return [];
    case "template":
      return interpolated(node.parts);
    case "attribute":
      return [node.owner];
    case "subscript":
      return [node.owner, node.index];
    case "slice":
      return present(...node.bounds);
    case "call":
      return [node.callee, ...node.args.map((argument) => argument.value)];
    case "unary":
      return [node.operand];
    case "binary":
    case "logical":
      return [node.left, node.right];
    case "comparison":
      return node.operands;
    case "conditional":
      return [node.then, node.test, node.otherwise];
    case "collection":
      return node.items;
    case "dict":
      return node.entries.flatMap(({ key, value }) => present(key, value));
    case "comprehension":
      return present(
        node.key,
        node.value,
        ...node.clauses.map((each) => (each.kind === "if" ? each.test : each.source)),
      );
    case "lambda":
      return node.definition.body.flatMap(expressionsOf);
    case "starred":
    case "walrus":
    case "await":
    case "yield":
      return present(node.value);
  }
}

/** A statement's own expressions, without those of its blocks. Targets come last. */
export function expressionsOf(node: Statement): readonly Expression[] {
  switch (node.kind) {
    case "expression":
    case "return":
    case "raise":
      return present(node.value);
    case "assign":
      return present(node.value, ...node.targets);
    case "update":
      return [node.value, node.target];
    case "assert":
    case "if":
    case "while":
      return [node.test];
    case "delete":
      return node.targets;
    case "for":
      return [node.source];
    case "with":
      return node.items.map((item) => item.manager);
    case "match":
      return present(node.subject, ...node.cases.map((each) => each.guard));
    case "function":
      return present(...node.decorators, ...node.definition.parameters.map((parameter) => parameter.fallback));
    case "class":
      return [...node.decorators, ...node.args.map((argument) => argument.value)];
    default:
      return [];
  }
}

export function blocksOf(node: Statement): readonly Block[] {
  switch (node.kind) {
    case "if":
    case "while":
    case "for":
      return [node.body, node.otherwise];
    case "try":
      return [node.body, ...node.handlers.map((handler) => handler.body), node.otherwise, node.cleanup];
    case "with":
    case "class":
      return [node.body];
    case "match":
      return node.cases.map((each) => each.body);
    case "function":
      return [node.definition.body];
    default:
      return [];
  }
}

/** Every statement of a block and of the blocks in it, in source order, skipping the insides that `enters` refuses. */
export function* statementsIn(block: Block, enters: (node: Statement) => boolean = () => true): Generator<Statement> {
  for (const statement of block) {
    yield statement;
    if (enters(statement)) for (const inner of blocksOf(statement)) yield* statementsIn(inner, enters);
  }
}

export function sharesScope(node: Statement): boolean {
  return node.kind !== "function" && node.kind !== "class";
}

/** The statements that hold an offset, outermost first. */
export function statementsAt(block: Block, offset: number): Statement[] {
  let [low, high] = [0, block.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((block[middle]?.end ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  const found = block[low];
  if (!found || !covers(found, offset)) return [];
  return [found, ...blocksOf(found).flatMap((inner) => statementsAt(inner, offset))];
}

/** The expressions that hold an offset, outermost first. */
export function expressionsAt(block: Block, offset: number): Expression[] {
  const statement = statementsAt(block, offset).at(-1);
  const found: Expression[] = [];
  const among = (nodes: readonly Expression[]): Expression | undefined => nodes.find((each) => covers(each, offset));
  for (let node = statement && among(expressionsOf(statement)); node; node = among(operandsOf(node))) found.push(node);
  return found;
}

/** An expression and every one inside it. */
export function partsOf(node: Expression): Expression[] {
  const parts = [node];
  for (const part of parts) for (const operand of operandsOf(part)) parts.push(operand);
  return parts;
}

function leaves(target: Expression): Expression[] {
  if (target.kind === "starred") return leaves(target.value);
  return target.kind === "collection" ? target.items.flatMap(leaves) : [target];
}

/** The names, attributes and items that a statement itself assigns to. */
export function targetsOf(node: Statement): readonly Expression[] {
  if (node.kind === "assign") return node.value ? node.targets.flatMap(leaves) : [];
  if (node.kind === "delete") return node.targets;
  if (node.kind === "update" || node.kind === "for") return leaves(node.target);
  return node.kind === "with" ? node.items.flatMap(({ target }) => (target ? leaves(target) : [])) : [];
}

export function namesBoundBy(node: Statement): readonly string[] {
  if (node.kind === "function") return [node.definition.name];
  if (node.kind === "class") return [node.name.text];
  if (node.kind === "broken") return node.names;
  return targetsOf(node).flatMap((target) => (target.kind === "name" ? [target.name] : []));
}

/** What an attribute, an item or a call is taken from. */
export function receiverOf(node: Expression): Expression | undefined {
  if (node.kind === "attribute" || node.kind === "subscript") return node.owner;
  if (node.kind === "await") return node.value;
  return node.kind === "call" ? node.callee : undefined;
}

/** How a block always leaves, if it never runs to its end. */
export function exitOf(block: Block): "raise" | "return" | "jump" | undefined {
  const last = block.at(-1);
  if (last?.kind === "raise" || last?.kind === "return" || last?.kind === "jump") return last.kind;
  if (last?.kind !== "if") return undefined;
  const [first, second] = [exitOf(last.body), exitOf(last.otherwise)];
  return first && second && (first === "raise" ? second : first);
}
