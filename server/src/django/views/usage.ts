import type { Model } from "../../orm/schema/model";
import { expressionsOf, operandsOf, partsOf, receiverOf, statementsAt, statementsIn } from "../../python";
import type { Expression, ExpressionOf, Frame, Statement } from "../../python";
import { modelBeyond } from "./model-index";

type CallNode = ExpressionOf<"call">;

const KEYWORDS_ARE_PATHS = /^a?(filter|exclude|get|create|update|get_or_create|update_or_create|Q)$/;
const STRINGS_ARE_PATHS =
  /^(order_by|values|values_list|select_related|only|defer|distinct|latest|earliest|F|Count|Sum|Min|Max|Avg)$/;
const KEYWORDS_ARE_NEW = /^(annotate|alias|values|extra)$/;
const LOOKUPS_OF_KEYS = new Set(["pk", "in", "isnull", "exact", "gt", "gte", "lt", "lte", "range"]);

function nameOf({ callee }: CallNode): string {
  return callee.kind === "attribute" ? callee.name.text : callee.kind === "name" ? callee.name : "";
}

/** The lookups that a call names, with those of the `Q` and `F` objects among its arguments. */
function pathsIn(call: CallNode): string[] {
  const name = nameOf(call);
  const within = (node: Expression): string[] => {
    if (node.kind === "binary") return [...within(node.left), ...within(node.right)];
    if (node.kind === "unary") return within(node.operand);
    return node.kind === "call" && node.callee.kind === "name" ? pathsIn(node) : [];
  };
  return call.args.flatMap(({ name: keyword, value }) => {
    if (keyword && KEYWORDS_ARE_PATHS.test(name)) return /defaults$/.test(keyword.text) ? [] : [keyword.text];
    if (value.kind !== "constant" || typeof value.value !== "string") return within(value);
    return !keyword && STRINGS_ARE_PATHS.test(name) && /^-?\w+$/.test(value.value)
      ? [value.value.replace("-", "")]
      : [];
  });
}

/** The names in the `OuterRef`s of the subqueries among a call's arguments, but not in those of their subqueries. */
function outerNamesIn(call: CallNode): string[] {
  const within = (node: Expression, depth: number): string[] => {
    const [first] = node.kind === "call" && nameOf(node) === "OuterRef" ? node.args : [];
    if (first)
      return depth === 1 && first.value.kind === "constant" && typeof first.value.value === "string"
        ? [first.value.value]
        : [];
    const isStep = node.kind === "call" && node.callee.kind === "attribute" && KEYWORDS_ARE_PATHS.test(nameOf(node));
    return operandsOf(node).flatMap((operand) =>
      within(operand, depth + Number(isStep && operand !== receiverOf(node))),
    );
  };
  return call.args.flatMap(({ value }) => within(value, 0));
}

/** Whether a lookup can start from the model. */
export function fits(model: Model, path: string): boolean {
  let current: Model | undefined = model;
  for (const [at, name] of path.split("__").entries()) {
    if (!current || name === "pk" || (at > 0 && LOOKUPS_OF_KEYS.has(name))) return true;
    const member = current.member(name);
    if (!member) return false;
    current = modelBeyond(member);
  }
  return true;
}

const partsByScope = new WeakMap<object, Expression[]>();

/** How the function around an attribute such as `qs.filter` uses its names. */
export class Usage {
  /** The outermost function, or else the statement. */
  readonly scope: Statement | undefined;

  constructor(
    private readonly node: ExpressionOf<"attribute">,
    readonly frame: Frame,
  ) {
    const around = statementsAt(frame.source.body, node.start);
    this.scope = around.find(({ kind }) => kind === "function") ?? around.at(-1);
  }

  /** The lookups of the chain that the attribute is a part of. */
  get ownPaths(): string[] {
    return this.pathsAfter((link) => link === this.node.owner);
  }

  /** The lookups of every chain that starts as this one does. */
  get allPaths(): string[] {
    const text = this.frame.text(this.node.owner);
    return this.pathsAfter((link) => link.kind === this.node.owner.kind && this.frame.text(link) === text);
  }

  /** The variable that a call of the attribute passes first, without a keyword. */
  get firstVariable(): string | undefined {
    const call = this.parts.find((part): part is CallNode => part.kind === "call" && part.callee === this.node);
    const [first] = call?.args ?? [];
    return first && !first.name && !first.spread && first.value.kind === "name" ? first.value.name : undefined;
  }

  /** The attributes that are read from an expression. */
  attributesOf(text: string): string[] {
    const isRead = (part: Expression): part is ExpressionOf<"attribute"> =>
      part.kind === "attribute" &&
      part.owner.end - part.owner.start === text.length &&
      this.frame.text(part.owner) === text;
    return [...new Set(this.parts.filter(isRead).map(({ name }) => name.text))];
  }

  private get parts(): readonly Expression[] {
    if (!this.scope) return [];
    const key = this.scope.kind === "function" ? this.scope.definition.body : this.scope;
    const parts = partsByScope.get(key) ?? [...statementsIn([this.scope])].flatMap(expressionsOf).flatMap(partsOf);
    partsByScope.set(key, parts);
    return parts;
  }

  private pathsAfter(isStart: (link: Expression) => boolean): string[] {
    const calls = this.parts.filter((part) => part.kind === "call");
    const follows = (link: Expression | undefined): boolean =>
      link !== undefined && (isStart(link) || follows(receiverOf(link)));
    const added = new Set(
      calls.flatMap((call) => (KEYWORDS_ARE_NEW.test(nameOf(call)) ? call.args.map(({ name }) => name?.text) : [])),
    );
    const paths = calls
      .filter((call) => follows(call.callee))
      .flatMap((call) => [...pathsIn(call), ...outerNamesIn(call)]);
    return [...new Set(paths)].filter((path) => !added.has(path.split("__")[0]));
  }
}
