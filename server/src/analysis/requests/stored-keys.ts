import { Session, storedValue } from "../../django";
import { descendants } from "../../orm/expressions/traverse";
import { Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { tracing } from "../../python";
import { spelled } from "../report/json";
import type { LiveDatabase } from "../run/live-database";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import type { PathTemplate } from "./api";
import { pathOf } from "./routes";

/** The columns that a statement compares with one value, and that value as a URL would have it. */
function comparisonsOf({ statement: { query } }: Sent): (readonly [Field, string])[] {
  return (query ? descendants(query.where) : []).flatMap((node) => {
    const given = node.kind === "lookup" ? node.keyword?.operand : undefined;
    if (node.kind !== "lookup" || node.left.kind !== "column" || given?.kind !== "plain") return [];
    const value = given.value;
    return [[node.left.field, value instanceof Placeholder ? "" : String(spelled(value))] as const];
  });
}

/** Finds a URL of a route that stored rows can answer, by trying: a key that finds no row gives way to one that its column holds. */
export class StoredKeys {
  private readonly values: Map<string, string>;
  private readonly replaced = new Set<string>();

  constructor(private readonly template: PathTemplate) {
    this.values = new Map(template.values);
  }

  /** Undefined where the statements show no key to replace. */
  nextUrl(file: OpenFile, database: LiveDatabase, sent: readonly Sent[]): string | undefined {
    const { django } = file.project;
    const comparisons = sent.filter(({ executed }) => executed?.rowCount === 0).flatMap(comparisonsOf);
    for (const [name, value] of this.values) {
      const [field] = comparisons.find(([, compared]) => compared === value) ?? [];
      if (!field || this.replaced.has(name)) continue;
      this.replaced.add(name);
      const stored = tracing(django.py, file.locator.source, {}, new Session(django.py, database), () =>
        storedValue(django, field.model.label, field.attname),
      );
      if (stored !== undefined && stored !== value) return pathOf(this.template.path, this.values.set(name, stored));
    }
    return undefined;
  }
}
