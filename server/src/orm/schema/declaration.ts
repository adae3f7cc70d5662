import type { Connection } from "../connection";
import type { Span } from "../../values/span";
import type { Expr } from "../expressions/nodes";
import type { Row } from "../fetch/row";
import type { Steps } from "../operation";
import type { Selection } from "../prefetch/lookup";
import type { FieldDeclaration } from "./field";
import type { FieldKind } from "./field-kinds";

/** What an index is over. It has either `fields` or `expressions`, in which the names of fields are `name` nodes. */
export interface IndexedTerms {
  /** A `-` in front means descending. */
  readonly fields: readonly string[];
  readonly expressions: readonly Expr[];
  /** The operator class of the term at the same position. An `OpClass` is moved here from its expression. */
  readonly opclasses?: readonly (string | undefined)[];
  readonly include?: readonly string[];
  readonly condition?: Expr;
}

/** One of `Meta.indexes`. */
export interface Index extends IndexedTerms {
  /** Absent where Django makes one up, which then ends in `suffix`. */
  readonly name?: string;
  readonly suffix: string;
  /** PostgreSQL's access method, such as `gin`, and its storage parameters. */
  readonly method?: string;
  readonly parameters?: readonly (readonly [name: string, value: bigint | boolean])[];
  /** It is of the class `Index` itself, and over whole columns and all rows. */
  readonly isPlain: boolean;
}

export type Deferrable = "deferred" | "immediate";

export type Constraint =
  | { readonly kind: "check"; readonly name: string; readonly condition: Expr }
  | (IndexedTerms & {
      readonly kind: "unique";
      readonly name: string;
      readonly nullsDistinct?: boolean;
      readonly deferrable?: Deferrable;
    })
  | (Pick<IndexedTerms, "opclasses" | "include" | "condition"> & {
      readonly kind: "exclusion";
      readonly name: string;
      readonly expressions: readonly { readonly expression: Expr; readonly operator: string }[];
      readonly indexType?: string;
      readonly deferrable?: Deferrable;
    });

/** What a model's managers start from, where that isn't simply all of its rows. */
export interface ManagerHooks {
  /** `_default_manager.all()`: related managers, prefetching and validation use it. */
  defaultSelection(): Selection;
  /** `_base_manager.all()`: saving, deleting and following a foreign key use it. */
  baseSelection(): Selection;
  /** Prefetches what the base manager does, for rows that were read through it. */
  prefetchAsBase?(rows: readonly Row[], connection: Connection): Steps<void>;
  /** Whether the model's class has an attribute, such as a property. */
  hasAttribute?(name: string): boolean;
}

/** A model that isn't abstract, with what it takes from abstract bases and its parents' Meta already merged in. */
export interface ModelDeclaration {
  readonly appLabel: string;
  /** The class's name. */
  readonly name: string;
  readonly span?: Span;
  /** In order of creation. Without the automatic key, automatic parent links and the fields of `parents`. */
  readonly fields: readonly FieldDeclaration[];
  /** Keys of the direct bases that are models with a table, or proxies of such. They are added first. */
  readonly parents?: readonly string[];
  readonly proxy?: boolean;
  /** The class of the `id` that Django adds. */
  readonly autoKey: FieldKind;
  readonly table?: string;
  /** A string is an ordering as `order_by` takes it. */
  readonly ordering?: readonly (string | Expr)[];
  readonly latestBy?: readonly string[];
  readonly orderWithRespectTo?: string;
  readonly defaultRelatedName?: string;
  readonly uniqueTogether?: readonly (readonly string[])[];
  readonly constraints?: readonly Constraint[];
  readonly indexes?: readonly Index[];
  /** The fields that make up its natural key in fixtures. */
  readonly naturalKey?: readonly string[];
  readonly requiredVendor?: string;
  /** `managed = False`: it may be a view. */
  readonly unmanaged?: boolean;
  /** The actions that `migrate` makes permissions for, where they aren't the usual four, and its other permissions. */
  readonly actions?: readonly string[];
  readonly permissions?: readonly { readonly codename: string; readonly name: string }[];
  readonly selectOnSave?: boolean;
  /** Replaced through a setting such as `AUTH_USER_MODEL`: it has no table and no reverse relations. */
  readonly swapped?: boolean;
  /** Why some of its fields may be missing, such as a base class that could not be read. */
  readonly incomplete?: string;
  readonly managers?: ManagerHooks;
}
