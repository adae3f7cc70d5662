import type { Statement } from "../../../orm/operation";
import type { Param } from "../../../orm/placeholder";
import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import type { Executed } from "../../../scratch/types";
import type { LiveDatabase } from "../../run/live-database";
import type { Sent } from "../../run/trace";

/** What to stage on the scratch database, for a problem that no single run of its query shows. */
export type Trial =
  | { readonly kind: "pages"; readonly query: Query }
  | { readonly kind: "lostUpdate"; readonly field: Field }
  | { readonly kind: "twoRows"; readonly model: Model };

/** Runs SQL of our own. Undefined where the database refuses it. */
export function runAside(
  database: LiveDatabase,
  statement: Pick<Statement, "kind" | "sql" | "columns">,
  params: readonly Param[] = [],
): Executed | undefined {
  const executed = database.aside({ ...statement, params });
  return executed instanceof Error ? undefined : executed;
}

/** Sends a statement again with the same values, as does a second request that has read the same rows. */
export function sendAgain(
  database: LiveDatabase,
  { statement, parameters }: Omit<Sent, "executed">,
): Executed | undefined {
  return runAside(
    database,
    statement,
    parameters.map(({ value = null }) => value),
  );
}

/** A name in SQL that has parameters. */
export const escaped = (name: string): string => name.replaceAll("%", "%%");
