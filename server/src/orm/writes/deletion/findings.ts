import { identityOf, type Row } from "../../fetch/row";
import type { Param } from "../../placeholder";
import type { Query } from "../../query/query";
import type { Field } from "../../schema/field";
import type { Model } from "../../schema/model";

/** The rows in one table have to go before those in another. */
export interface Precedence {
  readonly first: Model;
  readonly then: Model;
}

/** One thing that the search came upon. The order of the findings decides the order of the writes. */
export type Finding =
  /** Rows to delete by primary key, apart from those that were found before. */
  | { readonly kind: "rows"; readonly model: Model; readonly rows: readonly Row[]; readonly precedence?: Precedence }
  /** Rows to delete unfetched. */
  | { readonly kind: "query"; readonly query: Query }
  /** A key that takes another value, in fetched rows or in those of a query. */
  | {
      readonly kind: "assignment";
      readonly key: Field;
      readonly value: Param;
      readonly rows?: readonly Row[];
      readonly query?: Query;
    }
  | { readonly kind: "protected"; readonly key: Field }
  | {
      readonly kind: "restricted";
      readonly key: Field;
      readonly rows: readonly Row[];
      readonly precedence: Precedence;
    };

/** Equal for two copies of one row. A proxy's rows count apart from those of its concrete model. */
export const nameOf = (row: Row): string => `${row.model.key} ${identityOf(row)}`;

export function findingsOf<Kind extends Finding["kind"]>(
  findings: readonly Finding[],
  ...kinds: readonly Kind[]
): Extract<Finding, { kind: Kind }>[] {
  return findings.filter((each): each is Extract<Finding, { kind: Kind }> => kinds.some((kind) => kind === each.kind));
}
