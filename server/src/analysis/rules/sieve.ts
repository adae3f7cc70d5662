import type { Statement, StatementOf } from "../../python";
import type { Locator } from "../locate";
import { encloses } from "./code/code";
import { type Inspected, isFlawed } from "./inspect";

/**
 * Lets go of each function as soon as nothing was found in it. All the values of a long file of tests take more memory
 * than its whole project.
 */
export class Sieve {
  private readonly kept: Inspected[] = [];
  private recent: Inspected[] = [];
  private owner: StatementOf<"function"> | undefined;
  /** Whether a problem outside functions persists is up to the functions after it. */
  private keepsAll = false;

  /** In the order of the source. */
  get inspected(): Inspected[] {
    return [...this.kept, ...this.recent];
  }

  add(inspected: readonly Inspected[]): void {
    this.recent.push(...inspected);
  }

  /** Told of each statement in turn. */
  passed(statement: Statement, locator: Locator): void {
    const { owner, recent } = this;
    if (owner && statement.start < owner.end) return;
    this.owner = statement.kind === "function" ? statement : undefined;
    if (!owner) return;
    const isOwn = ({ span }: Inspected): boolean => encloses(owner, span);
    const flawed = recent.filter(isFlawed);
    this.keepsAll ||= !flawed.every(isOwn);
    const isClean = !this.keepsAll && flawed.length === 0;
    if (isClean) locator.forget(owner);
    for (const each of recent) if (!isClean || !isOwn(each)) this.kept.push(each);
    this.recent = [];
  }
}
