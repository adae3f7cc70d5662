import { type Django, djangoOf } from "../../django";
import type { Operation } from "../../orm/operation";
import { covers, expressionsOf, statementsAt, statementsIn, Survey } from "../../python";
import type { Expression, Interpreter, Statement } from "../../python";
import { chainsAt, chainsIn } from "./chains";
import type { Located } from "./located";
import { type Fetch, fetchOf, type Reading, readingsOf } from "./reading";

/** Finds the queries in one version of a file. A function is evaluated when it is first asked about. */
export class Locator {
  private readonly django: Django;
  private readonly survey: Survey<Fetch>;

  /** `flipped` holds the conditions of `Located.branches` that are to go the other way. */
  constructor(py: Interpreter, file: string, flipped?: ReadonlySet<string>) {
    const source = py.sources.parse(file) ?? { path: file, text: "", body: [] };
    this.django = djangoOf(py);
    this.survey = new Survey(py, source, (value) => fetchOf(this.django, value), { flipped });
  }

  /** The chain under the cursor, or the queryset that a variable there holds. */
  at(offset: number): Located | undefined {
    const statement = statementsAt(this.survey.source.body, offset).at(-1);
    const chain = statement && chainsAt(expressionsOf(statement), offset).at(-1);
    if (!statement || !chain) return undefined;
    const readings = readingsOf(this.django, this.survey, chain);
    const [first] = readings;
    const isOnVariable = first?.node.kind === "name" && covers(first.node, offset);
    const reading = isOnVariable ? first : readings.at(-1);
    return reading && offset < reading.node.end ? this.located(reading, statement) : undefined;
  }

  /** The outermost query of the first statement that starts in this range. */
  startingIn(start: number, end: number): Located | undefined {
    const overlaps = (statement: Statement): boolean => statement.start < end && statement.end > start;
    for (const statement of statementsIn(this.survey.source.body, overlaps)) {
      const found = statement.start >= start && statement.start < end ? this.outermost(statement) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  /** Every query that is written in the file, inner ones too, in source order. */
  all(): Located[] {
    return [...statementsIn(this.survey.source.body)].flatMap((statement) =>
      expressionsOf(statement)
        .flatMap((chain) => this.readingsIn(chain))
        .filter(({ node, seen }) => node.kind !== "name" && !seen.isUnreached)
        .map((reading) => this.located(reading, statement)),
    );
  }

  /** The reading of a chain and of each chain inside it, outer ones first. */
  private readingsIn(chain: Expression): Reading[] {
    const own = readingsOf(this.django, this.survey, chain).slice(-1);
    return [...own, ...chainsIn(chain).flatMap((inner) => this.readingsIn(inner))];
  }

  private outermost(statement: Statement): Located | undefined {
    for (const node of expressionsOf(statement)) {
      const [reading] = this.readingsIn(node);
      const seen = this.survey.at(node);
      if (!reading || !seen) continue;
      // In `a.count() + b.count()` no one chain accounts for all that is sent.
      const isPart = reading.kind === "query" && reading.seen.effects.length < seen.effects.length;
      return this.located(isPart ? { kind: "query", node, seen } : reading, statement);
    }
    return undefined;
  }

  private located(reading: Reading, statement: Statement): Located {
    const { node, seen } = reading;
    const placed = { span: { file: this.survey.source.path, start: node.start, end: node.end }, node, statement };
    if (reading.kind === "unknown") return { ...placed, kind: "unknown", reason: reading.reason };
    const { assumptions, value = null } = seen;
    const branches = assumptions.flatMap((assumption) => this.django.py.branches.get(assumption) ?? []);
    const evaluated = { ...placed, assumptions, branches, operations: seen.effects as readonly Operation[] };
    if (reading.kind === "raised") return { ...evaluated, kind: "raised", error: reading.error };
    const operations = reading.fetch ? [...evaluated.operations, reading.fetch] : evaluated.operations;
    return { ...evaluated, kind: "query", operations, value, isLazy: reading.fetch !== undefined };
  }
}
