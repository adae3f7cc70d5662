import { ormRole } from "../../django";
import { type Expression, partsOf } from "../../python";
import type { Span } from "../../values/span";
import { linksOf } from "../locate/chains";
import { calledName, type Code, encloses, spanEncloses } from "./code/code";
import type { CheckedQuery, Problem, Rule } from "./rule";

/** A problem as one query shows it. */
export interface Violation {
  readonly checked: CheckedQuery;
  readonly rule: Rule;
  readonly problem: Problem;
}

export interface Placed {
  /** Absent for a problem that a statement shows, and no query. */
  readonly checked?: CheckedQuery;
  readonly rule: Rule;
  readonly problem: Problem;
  readonly span: Span;
}

export const spanKey = ({ file, start, end }: Span): string => `${file}:${start}-${end}`;

/** Equal where two queries show the same problem. */
function keyOf({ checked, rule, problem }: Violation): string {
  return `${rule.id} ${spanKey(problem.at.find((span) => span) ?? checked.located.span)}`;
}

/** Decides where each problem of a file is underlined: once, though every query that is built on it shows it again. */
export class Placement {
  private readonly keys = new Map<CheckedQuery, Set<string>>();
  private readonly knownBases = new Map<CheckedQuery, CheckedQuery[]>();

  constructor(
    private readonly code: Code,
    private readonly queries: readonly CheckedQuery[],
    private readonly violations: readonly Violation[],
  ) {
    for (const each of violations)
      this.keys.set(each.checked, (this.keys.get(each.checked) ?? new Set<string>()).add(keyOf(each)));
  }

  place(): Placed[] {
    const placed = new Map<string, Placed>();
    for (const violation of this.violations) {
      const span = this.persists(violation) && !this.isInherited(violation) ? this.spanOf(violation) : undefined;
      const { rule, checked } = violation;
      const key = rule.isOncePerCause
        ? `${keyOf(violation)} ${this.code.functionAround(checked.located.span)?.start ?? ""}`
        : span && `${rule.id} ${spanKey(span)}`;
      if (span && key && !placed.has(key)) placed.set(key, { ...violation, span });
    }
    return [...placed.values()];
  }

  /** Whether putting a problem right makes an `update()` or a `delete()` reach other rows. */
  choosesRowsToWrite({ checked, rule, problem }: Placed): boolean {
    if (!checked || rule.severity === "error" || rule.isNotAboutRows) return false;
    return this.queries.some((query) => {
      const { node } = query.located;
      if (node.kind !== "call" || !/^a?(update|delete)$/.test(calledName(node) ?? "")) return false;
      const isAssigned = node.args.some((argument) => problem.at.some((span) => span && encloses(argument, span)));
      return !isAssigned && this.shows(query, { checked, rule, problem });
    });
  }

  private shows(query: CheckedQuery, violation: Violation): boolean {
    return this.keys.get(query)?.has(keyOf(violation)) ?? false;
  }

  /** The queries that are written inside one, or are the values of its variables. */
  private basesOf(query: CheckedQuery): CheckedQuery[] {
    let bases = this.knownBases.get(query);
    if (!bases) {
      const { node } = query.located;
      const values = partsOf(node).flatMap((each) => (each.kind === "name" && this.code.assignedTo(each)) || []);
      bases = this.queries.filter(
        (other) => other !== query && [node, ...values].some((each) => encloses(each, other.located.span)),
      );
      this.knownBases.set(query, bases);
    }
    return bases;
  }

  /** False where every use of a lazy queryset puts its problem right. */
  private persists(violation: Violation, query = violation.checked): boolean {
    const { located } = query;
    if (!violation.rule.isProvisional || violation.problem.isExact || located.kind !== "query" || !located.isLazy)
      return true;
    const users = this.queries.filter(
      (other) => other.located.span.end > located.span.start && this.basesOf(other).includes(query),
    );
    return users.length === 0 || users.some((user) => this.shows(user, violation) && this.persists(violation, user));
  }

  private isInherited(violation: Violation): boolean {
    const { checked, problem } = violation;
    const [culprit] = problem.at;
    const isHome = (query: CheckedQuery): boolean => spanEncloses(query.located.span, culprit);
    const homes = isHome(checked) ? [] : this.queries.filter(isHome);
    return [...this.basesOf(checked), ...homes].some((query) => this.shows(query, violation));
  }

  private spanOf({ checked, problem, rule }: Violation): Span | undefined {
    const { span: whole, node } = checked.located;
    const [culprit] = problem.at;
    const own = problem.at.find((span) => spanEncloses(whole, span));
    if (own ?? (problem.isExact && culprit)) return own ?? culprit;
    // A helper answers for the queries that it builds. An exception, though, may come from what it is given.
    return rule.severity === "error" || this.startsFromRows(node) ? whole : undefined;
  }

  /** Whether a chain begins with a manager or a queryset, as opposed to the result of a function. */
  private startsFromRows(chain: Expression): boolean {
    const { locator, project } = this.code.file;
    const first = linksOf(chain).find(
      (link) => locator.isQuerySet(link) || ormRole(project.django, this.code.valueOf(link) ?? null) === "manager",
    );
    const isShortcut = calledName(chain)?.endsWith("_or_404") === true;
    return first ? first.kind !== "call" : isShortcut;
  }
}
