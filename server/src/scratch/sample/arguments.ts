import type { Connection } from "../../orm/connection";
import type { Expr, Operand } from "../../orm/expressions/nodes";
import type { Statement } from "../../orm/operation";
import { Placeholder } from "../../orm/placeholder";
import { type Field, type FieldType, hasColumn, isField } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { valueType } from "../../orm/schema/relations";
import type { Datum } from "../../values/datum";
import { Duration } from "../../values/duration";
import { expressionsIn } from "../../orm/query/parts";
import { ifPossible } from "../tables/rows";
import { parentKey } from "./row-generator";
import { Instants } from "./values/instants";
import { naturalValue } from "./values/natural";
import type { Task } from "../task";
import { pythonStr } from "../../values/repr";

/** Which of a column's values suits an argument: that of its first row or its last, its least or its greatest. */
export type Role = "first" | "last" | "least" | "most";

/** The index of a row that no table has. */
const UNUSED_ROW = 14;

const NUMBERS_BY_NAME: readonly (readonly [RegExp, bigint])[] = [
  [/offset|start|skip|\bpage\b.*\*/, 0n],
  [/limit|size|per_page|count|stop|\bend\b|^n$/, 10n],
];

function mentions(operand: Operand, name: string): boolean {
  if (operand.kind === "items") return operand.items.some((item) => mentions(item, name));
  return (
    (operand.kind === "plain" || operand.kind === "value") &&
    operand.value instanceof Placeholder &&
    operand.value.name === name
  );
}

function negatedParts(nodes: readonly Expr[]): Set<Expr> {
  const negated = new Set<Expr>();
  for (const node of nodes) {
    if (node.kind === "where" && node.negated !== negated.has(node))
      for (const child of node.children) negated.add(child);
  }
  return negated;
}

/** Bounds are as wide as the data, and what is excluded is not what the other arguments pick. */
function roleOf(name: string, statement: Statement | undefined): Role | "word" {
  const nodes = statement?.query ? [...expressionsIn(statement.query)] : [];
  const lookup = nodes.find((node) => node.kind === "lookup" && mentions(node.right, name));
  if (lookup?.kind !== "lookup") return "first";
  const { right, definition } = lookup;
  const isNegated = negatedParts(nodes).has(lookup);
  const isUpperEnd = right.kind === "items" && right.items.slice(1).some((item) => mentions(item, name));
  if (/^(gte?|lte?|range)$/.test(definition.name)) {
    return (definition.name.startsWith("lt") || isUpperEnd) === isNegated ? "least" : "most";
  }
  return isNegated ? "last" : /^i?(contains|startswith)$|^search$/.test(definition.name) ? "word" : "first";
}

/** Values for the arguments that the source doesn't state. One name keeps one value throughout a preview. */
export class SampleArguments {
  private readonly chosen = new Map<string, Datum>();
  private readonly inserted = new Map<Field, Set<string>>();
  private readonly instants: Instants;

  constructor(
    connection: Connection,
    /** Undefined where the column holds nothing. */
    private readonly stored: (field: Field, role: Role) => Task<Datum | undefined>,
  ) {
    this.instants = new Instants(connection);
  }

  *valueOf(placeholder: Placeholder, statement: Statement | undefined): Task<Datum> {
    const { name } = placeholder;
    const uses = [placeholder, ...(statement?.params ?? [])]
      .filter((each) => each instanceof Placeholder)
      .filter((each) => each.name === name);
    const suits = (value: Datum | undefined): boolean =>
      value !== undefined && uses.every((use) => ifPossible(() => use.convert(value)) !== undefined);
    const known = this.chosen.get(name);
    if (known !== undefined && suits(known)) return known;
    const { type } = uses.find((use) => use.type) ?? placeholder;
    const role = roleOf(name, statement);
    const found = yield* statement?.kind === "insert" ? this.forNewRow(type, name) : this.fromColumn(type, role);
    const madeUp = this.madeUp(name, type, role);
    const value =
      [found, madeUp, ...uses.map((use) => this.madeUp(name, use.type, role)), 1n, "1", ["1"]].find(suits) ?? madeUp;
    const { provenance } = placeholder;
    const typed =
      provenance.kind === "input" && provenance.isText && suits(pythonStr(value)) ? pythonStr(value) : value;
    this.chosen.set(name, typed);
    return typed;
  }

  private *fromColumn(type: FieldType | undefined, role: Role | "word"): Task<Datum | undefined> {
    if (!isField(type) || !hasColumn(type)) return undefined;
    const value = yield* this.stored(type, role === "word" ? "first" : role);
    return role === "word" && typeof value === "string" ? (/^[\p{L}\p{N}]+/u.exec(value)?.[0] ?? value) : value;
  }

  /** The last parent is the least likely to have such a child already. */
  private *forNewRow(type: FieldType | undefined, name: string): Task<Datum | undefined> {
    if (!isField(type)) return undefined;
    const target = parentKey(type);
    if (target) return yield* this.stored(target, "last");
    // Arguments of different names get different values, which a unique column needs.
    const names = this.inserted.get(type) ?? new Set<string>();
    this.inserted.set(type, names.add(name));
    return type.choices?.[0] ?? this.natural(type, UNUSED_ROW + [...names].indexOf(name));
  }

  private natural(type: FieldType, index: number): Datum {
    const target = ifPossible(() => valueType(type)) ?? type;
    const name = isField(target) ? `${target.model.modelName}_${target.name.toLowerCase()}` : "";
    const [isKey, limits] = isField(target) ? [target.primaryKey, target.limits] : [];
    return naturalValue({ name, type: target, limits, isKey, isDistinct: isKey, instants: this.instants }, index);
  }

  private madeUp(name: string, type: FieldType | undefined, role: Role | "word"): Datum {
    const words = name.toLowerCase();
    const { now } = this.instants;
    if (isA(type, "DateField")) {
      const moment = now.plus(Duration.of({ days: role === "least" ? -30 : role === "most" ? 30 : 0 }));
      return isA(type, "DateTimeField") ? this.instants.stored(moment) : moment.date;
    }
    if (isField(type)) return type.choices?.[0] ?? this.natural(type, 0);
    if (type && type.kind !== "Field" && !isA(type, "IntegerField")) return this.natural(type, 0);
    const part = (["year", "month", "day"] as const).find((unit) => new RegExp(`${unit}(?!s)`).test(words));
    return part ? BigInt(now[part]) : (NUMBERS_BY_NAME.find(([pattern]) => pattern.test(words))?.[1] ?? 1n);
  }
}
