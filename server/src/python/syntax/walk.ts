import type { Block, Expression, Interpolation, Range, Statement } from "./ast";

const NONE: readonly never[] = [];

function add(found: Expression[], node: Expression | undefined): void {
  if (node) found.push(node);
}

function addAll(found: Expression[], nodes: readonly (Expression | undefined)[]): void {
  for (const node of nodes) if (node) found.push(node);
}

function addInterpolated(found: Expression[], parts: readonly (string | Interpolation)[]): void {
  for (const part of parts) {
    if (typeof part === "string") continue;
    found.push(part.value);
    addInterpolated(found, part.format);
  }
}

export function covers(range: Range, offset: number): boolean {
  return range.start <= offset && offset < range.end;
}

function addOperands(found: Expression[], node: Expression): void {
  switch (node.kind) {
    case "name":
    case "constant":
    case "unreadable":
      return;
    case "attribute":
      found.push(node.owner);
      return;
    case "call":
      found.push(node.callee);
      for (const argument of node.args) found.push(argument.value);
      return;
    case "template":
      addInterpolated(found, node.parts);
      return;
    case "subscript":
      found.push(node.owner, node.index);
      return;
    case "slice":
      addAll(found, node.bounds);
      return;
    case "unary":
      found.push(node.operand);
      return;
    case "binary":
    case "logical":
      found.push(node.left, node.right);
      return;
    case "comparison":
      addAll(found, node.operands);
      return;
    case "conditional":
      found.push(node.then, node.test, node.otherwise);
      return;
    case "collection":
      addAll(found, node.items);
      return;
    case "dict":
      for (const { key, value } of node.entries) {
        add(found, key);
        found.push(value);
      }
      return;
    case "comprehension":
      add(found, node.key);
      found.push(node.value);
      for (const clause of node.clauses) found.push(clause.kind === "if" ? clause.test : clause.source);
      return;
    case "lambda":
      for (const statement of node.definition.body) addAll(found, expressionsOf(statement));
      return;
    case "starred":
    case "walrus":
    case "await":
    case "yield":
      add(found, node.value);
      return;
  }
}

/** The expressions directly inside one. */
export function operandsOf(node: Expression): readonly Expression[] {
  const { kind } = node;
  if (kind === "name" || kind === "constant") return NONE;
  if (kind === "attribute") return [node.owner];
  if (kind === "collection") return node.items;
  const found: Expression[] = [];
  addOperands(found, node);
  return found;
}

/** A statement's own expressions, without those of its blocks. Targets come last. */
export function expressionsOf(node: Statement): readonly Expression[] {
  switch (node.kind) {
    case "expression":
    case "return":
    case "raise":
      return node.value ? [node.value] : NONE;
    case "assign":
      return node.value ? [node.value, ...node.targets] : node.targets;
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
    case "match": {
      const found = [node.subject];
      for (const { guard } of node.cases) add(found, guard);
      return found;
    }
    case "function": {
      const found = node.decorators.slice();
      for (const { fallback } of node.definition.parameters) add(found, fallback);
      return found;
    }
    case "class":
      return node.decorators.concat(node.args.map((argument) => argument.value));
    default:
      return NONE;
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
      return NONE;
  }
}

/** Every statement of a block and of the blocks in it, in source order, skipping the insides that `enters` refuses. */
export function* statementsIn(block: Block, enters?: (node: Statement) => boolean): Generator<Statement> {
  // One generator with a stack: nested ones would hand each statement up through every level.
  const pending = block.toReversed();
  for (let statement = pending.pop(); statement; statement = pending.pop()) {
    yield statement;
    if (enters && !enters(statement)) continue;
    const blocks = blocksOf(statement);
    for (let at = blocks.length - 1; at >= 0; at--) {
      const inner = blocks[at] ?? NONE;
      for (let index = inner.length - 1; index >= 0; index--) pending.push(inner[index] as Statement);
    }
  }
}

/** Whether a function with this body is a generator. */
export function yieldsIn(block: Block): boolean {
  const pending: Expression[] = [];
  for (const statement of statementsIn(block, sharesScope)) addAll(pending, expressionsOf(statement));
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === "yield") return true;
    addOperands(pending, node);
  }
  return false;
}

export function sharesScope(node: Statement): boolean {
  return node.kind !== "function" && node.kind !== "class";
}

function addStatementsAt(found: Statement[], block: Block, offset: number): void {
  let low = 0;
  for (let high = block.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((block[middle]?.end ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  const statement = block[low];
  if (!statement || !covers(statement, offset)) return;
  found.push(statement);
  for (const inner of blocksOf(statement)) addStatementsAt(found, inner, offset);
}

/** The statements that hold an offset, outermost first. */
export function statementsAt(block: Block, offset: number): Statement[] {
  const found: Statement[] = [];
  addStatementsAt(found, block, offset);
  return found;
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
  for (const part of parts) addOperands(parts, part);
  return parts;
}

function leaves(target: Expression): Expression[] {
  if (target.kind === "starred") return leaves(target.value);
  return target.kind === "collection" ? target.items.flatMap(leaves) : [target];
}

/** The names, attributes and items that a statement itself assigns to. */
export function targetsOf(node: Statement): readonly Expression[] {
  if (node.kind === "assign") {
    if (!node.value) return [];
    return node.targets.some(({ kind }) => kind === "collection" || kind === "starred")
      ? node.targets.flatMap(leaves)
      : node.targets;
  }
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
