import { type Statement, statementsIn } from "../../python";
import type { OpenFile } from "../workspace/open-project";
import { encloses } from "./code/code";
import { type Inspected, isFlawed } from "./inspect";

const isNoFunction = ({ kind }: Statement): boolean => kind !== "function";

/** Spares one version of a file the parts in which an earlier check, with the same `rules`, found nothing. */
export class Recheck {
  /** The statements that are in no function. */
  private readonly outer: ReadonlySet<Statement>;
  private readonly isOuterClean: boolean;

  constructor(
    readonly file: OpenFile,
    private readonly rules: string,
  ) {
    const { source } = file.locator;
    this.outer = new Set(statementsIn(source.body, isNoFunction));
    this.isOuterClean = file.clean.has(source, rules);
  }

  wantsBodyOf(statement: Statement): boolean {
    return !this.file.clean.has(statement, this.rules);
  }

  /** Those of a `def` are in its decorators and defaults. */
  wantsQueriesOf(statement: Statement): boolean {
    return !this.isOuterClean || !this.outer.has(statement);
  }

  wants(statement: Statement): boolean {
    return statement.kind === "function" ? this.wantsBodyOf(statement) : this.wantsQueriesOf(statement);
  }

  /** `inspected` is all that was wanted. */
  noteClean(inspected: readonly Inspected[]): void {
    const { locator, clean } = this.file;
    const owners = [...this.outer].filter((each) => each.kind === "function");
    const isOuter = ({ span, checked }: Inspected): boolean =>
      checked ? this.outer.has(checked.located.statement) : !owners.some((owner) => encloses(owner, span));
    const outer = inspected.filter(isOuter);
    // Whether a problem outside functions persists is up to the functions that use the query.
    if (outer.some(({ violations }) => violations.some(({ rule }) => rule.isProvisional))) return;
    if (!this.isOuterClean && !outer.some(isFlawed)) {
      const reads = outer.reduce((all, each) => all.include(each.reads), locator.readsOf(undefined));
      clean.add(locator.source, this.rules, reads);
    }
    for (const owner of owners.filter((each) => this.wantsBodyOf(each))) {
      const own = inspected.filter(({ span }) => encloses(owner, span));
      if (own.some(isFlawed)) continue;
      const reads = own.reduce((all, each) => all.include(each.reads), locator.readsOf(owner));
      reads.during(() => owner.definition.body);
      clean.add(owner, this.rules, reads);
    }
  }
}
