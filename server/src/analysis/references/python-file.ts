import { classOf } from "../../django";
import { Class, covers, expressionsOf, operandsOf, partsOf, possibilitiesOf, receiverOf } from "../../python";
import { Sequence, statementsAt, statementsIn, Survey, targetsOf, tentatively, Tuple, typeOf } from "../../python";
import type { Assumptions, Expression, Possibility, SourceFile, Statement, StatementOf, Value } from "../../python";
import { Unknown } from "../../python";
import { assumptionText } from "../report/assumptions";
import { type Doubts, doubtsOf } from "./meaning";
import type { Models } from "./models";

/** Each is a guess at what model a value is of. */
const GUESSES = new Set(["instanceByEvidence", "modelByNames", "chosenModel"]);
/** How many conditions are tried the other way for one value. */
const MOST_FLIPS = 4;

/** What an expression may be. Values of unknown class are left out, and so is None. */
export interface Known extends Doubts {
  readonly values: readonly Value[];
}

export function allKnown(all: readonly Known[]): Known {
  return { values: all.flatMap(({ values }) => values), ...doubtsOf(all) };
}

export const isUntyped = (value: Value): value is Unknown => value instanceof Unknown && !value.cls;

export function shortened(code: string): string {
  const line = code.replace(/\s+/g, " ");
  return line.length > 40 ? `…${line.slice(-39)}` : line;
}

function shapeOf(value: Value): string {
  if (value instanceof Tuple) return value.items.map(shapeOf).join();
  return String((value instanceof Class ? value : typeOf(value)).id);
}

/** A module's syntax, and the values of its expressions. */
export class PythonFile {
  private readonly surveys = new Map<string, Survey<undefined>>();
  private readonly known = new Map<Expression, Known>();

  constructor(
    readonly models: Models,
    readonly source: SourceFile,
  ) {}

  text({ start, end }: Expression): string {
    return this.source.text.slice(start, end);
  }

  /** Outermost first. */
  statementsAt(offset: number): Statement[] {
    return statementsAt(this.source.body, offset);
  }

  /** Outermost first. */
  nodesAt(offset: number): Expression[] {
    const statement = this.statementsAt(offset).at(-1);
    const found: Expression[] = [];
    let candidates = statement ? [...expressionsOf(statement), ...targetsOf(statement)] : [];
    for (let node; (node = candidates.find((each) => covers(each, offset))); candidates = [...operandsOf(node)])
      found.push(node);
    return found;
  }

  parentOf(node: Expression): Expression | undefined {
    const around = this.nodesAt(node.start);
    return around[around.indexOf(node) - 1];
  }

  /** The innermost function or class whose body holds an offset. */
  scopeAt(offset: number): StatementOf<"function" | "class"> | undefined {
    return this.statementsAt(offset)
      .slice(0, -1)
      .findLast((each) => each.kind === "function" || each.kind === "class");
  }

  /** Innermost first. */
  classesAt(offset: number): StatementOf<"class">[] {
    return this.statementsAt(offset)
      .filter((each) => each.kind === "class")
      .reverse();
  }

  /** Undefined for a class in a function. */
  classOf(statement: StatementOf<"class">): Class | undefined {
    const { py } = this.models.django;
    return py.isolated(() => py.attempt(() => py.originalClass(statement, this.source)));
  }

  /** Every expression of a scope, or of the whole file. */
  nodesIn(scope: Statement | undefined): Expression[] {
    return [...statementsIn(scope ? [scope] : this.source.body)].flatMap(expressionsOf).flatMap(partsOf);
  }

  /** As the first path that reaches it gives it, whatever that assumes. */
  valueOf(node: Expression): Value | undefined {
    return node.kind === "constant" ? node.value : this.survey().at(node)?.value;
  }

  /** On every path, and with what callers pass. */
  valuesOf(node: Expression): Known {
    const known = this.known.get(node) ?? this.evaluate(node);
    this.known.set(node, known);
    return known;
  }

  private survey(flipped?: string): Survey<undefined> {
    const options = { isLocal: true, flipped: new Set(flipped === undefined ? [] : [flipped]) };
    const survey =
      this.surveys.get(flipped ?? "") ?? new Survey(this.models.django.py, this.source, () => undefined, options);
    this.surveys.set(flipped ?? "", survey);
    return survey;
  }

  private evaluate(node: Expression): Known {
    if (node.kind === "constant") return { values: [node.value] };
    const unknown = `the class of \`${shortened(this.text(node))}\` is not known`;
    const first = this.survey().at(node);
    const conditions = first?.assumptions.flatMap(({ branch }) => branch?.condition ?? []) ?? [];
    const flips = this.mayVary(node) ? conditions.slice(-MOST_FLIPS) : [];
    const all = [first, ...flips.map((each) => this.survey(each).at(node))].flatMap((seen): Known[] => {
      if (seen?.value === undefined || seen.value === null) return [];
      const { value, assumptions } = seen;
      return [isUntyped(value) ? this.inferred(value, assumptions, unknown) : this.knownAs({ value, assumptions })];
    });
    const known = allKnown(all);
    if (known.values.length === 0) return { values: [], guess: unknown };
    return { ...known, guess: known.guess ?? this.loopDoubt(node) };
  }

  /** Whether another path may give it another class. Running a function again for each condition takes time. */
  private mayVary(node: Expression): boolean {
    const root = rootOf(node);
    if (root.kind !== "name") return true;
    const scope = this.scopeAt(node.start);
    const setters = [...statementsIn(scope ? [scope] : [])].filter((each) =>
      targetsOf(each).some((target) => target.kind === "name" && target.name === root.name),
    );
    const isChoice = ({ kind }: Expression): boolean => kind === "conditional" || kind === "logical";
    return setters.length > 1 || setters.flatMap(expressionsOf).some((each) => each.kind === "call" || isChoice(each));
  }

  /** Only the first pass of a loop is observed. */
  private loopDoubt(node: Expression): string | undefined {
    const root = rootOf(node);
    const loops = [
      ...this.statementsAt(node.start).filter((each) => each.kind === "for"),
      ...this.nodesAt(node.start)
        .flatMap((each) => (each.kind === "comprehension" ? each.clauses : []))
        .filter((each) => each.kind === "for"),
    ];
    const isMixed = loops.some(({ target, source }) => {
      if (root.kind !== "name" || !partsOf(target).some((each) => this.text(each) === root.name)) return false;
      const items = this.valueOf(source);
      return items instanceof Sequence && new Set(items.items.map(shapeOf)).size > 1;
    });
    return isMixed ? `\`${this.text(root)}\` is of several classes in turn` : undefined;
  }

  private knownAs({ value, assumptions }: Possibility): Known {
    const { models } = this;
    const guess = assumptions.find(({ tag }) => GUESSES.has(tag));
    if (!guess) return { values: [value] };
    const [chosen, , relation, base] = guess.parts;
    const cls = typeOf(value);
    const parent = relation === "inherit from" && cls.name === chosen && cls.mro.find(({ name }) => name === base);
    // `self` in an abstract model is each model that inherits from it.
    if (parent)
      return { values: models.ofClass(parent).map((model) => instanceOf(models, classOf(models.django, model))) };
    return { values: [value], guess: `it depends on whether ${assumptionText(guess)}` };
  }

  /** By what callers pass and methods assign. */
  private inferred(unknown: Unknown, assumptions: Assumptions, reason: string): Known {
    const { py } = this.models.django;
    const found = py.isolated(() => tentatively(() => py.attempt(() => [...possibilitiesOf(py, unknown)]))) ?? [];
    const typed = found.filter(({ value }) => value !== null && !isUntyped(value));
    const known = allKnown(
      typed.map((each) => this.knownAs({ ...each, assumptions: [...assumptions, ...each.assumptions] })),
    );
    const isOpen =
      typed.length === 0 || typed.some((each) => each.assumptions.some(({ tag }) => tag === "callersArgument"));
    return { ...known, gap: isOpen ? reason : undefined };
  }
}

export function rootOf(node: Expression): Expression {
  const receiver = receiverOf(node);
  return receiver ? rootOf(receiver) : node;
}

export function instanceOf({ django: { py } }: Models, cls: Class): Value {
  return py.isolated(() => py.unknownOf(cls, new Unknown(cls.name, "it is made elsewhere")));
}
