import type { AssumptionParts, AssumptionTag } from "./assumption-parts";
import type { Span } from "./span";

/** An unknown condition, and the way that it was taken. */
export interface Branch {
  /** Its source text, without a leading `not`. */
  readonly condition: string;
  readonly taken: boolean;
}

/** Something that an answer takes for granted. */
export interface Assumption<Tag extends AssumptionTag = AssumptionTag> {
  readonly tag: Tag;
  readonly parts: AssumptionParts[Tag];
  /** Equal for two that say the same, wherever they were made. */
  readonly key: string;
  /** The code that it is about. Absent for one about the project. */
  readonly span?: Span;
  /** Present where it is a condition, which the user may flip. */
  readonly branch?: Branch;
}

export function keyOfAssumption(tag: AssumptionTag, parts: AssumptionParts[AssumptionTag]): string {
  let key: string = tag;
  for (const part of parts) key += `\0${typeof part === "string" ? part : String(part)}`;
  return key;
}

export function assuming<Tag extends AssumptionTag>(tag: Tag, ...parts: AssumptionParts[Tag]): Assumption {
  return { tag, parts, key: keyOfAssumption(tag, parts), span: undefined, branch: undefined };
}

export function isAmong(assumptions: readonly Assumption[], { tag, key }: Assumption): boolean {
  for (const each of assumptions) if (each.tag === tag && each.key === key) return true;
  return false;
}

/** Whether it was made because of something that this reason left unknown. */
export function stemsFrom({ parts }: Assumption, reason: string): boolean {
  return parts.some((part) => typeof part === "string" && part.includes(reason));
}

/** Keeps the first of those that say the same. */
export class AssumptionSet implements Iterable<Assumption> {
  private readonly byKey = new Map<string, Assumption>();

  constructor(assumptions: Iterable<Assumption> = []) {
    for (const each of assumptions) this.add(each);
  }

  add(assumption: Assumption): void {
    if (!this.byKey.has(assumption.key)) this.byKey.set(assumption.key, assumption);
  }

  has({ key }: Assumption): boolean {
    return this.byKey.has(key);
  }

  delete({ key }: Assumption): void {
    this.byKey.delete(key);
  }

  [Symbol.iterator](): Iterator<Assumption> {
    return this.byKey.values();
  }
}

/** The way that a guessed condition went, for the reason why something isn't known. */
export function conditionText({ branch }: Assumption): string {
  return `\`${branch?.condition ?? ""}\` is ${branch?.taken ? "true" : "false"}`;
}
