import type { Connection } from "../connection";
import type { Span } from "../../values/span";
import type { Expr } from "../expressions/nodes";
import type { Row } from "../fetch/row";
import type { Steps } from "../operation";
import type { Selection } from "../prefetch/prefetch";
import type { FieldDeclaration } from "./field";
import type { FieldKind } from "./field-kinds";

/** Names of fields are `name` nodes. */
export type Constraint =
  | { readonly kind: "check"; readonly name: string; readonly condition: Expr }
  | {
      readonly kind: "unique";
      readonly name: string;
      readonly fields: readonly string[];
      readonly expressions: readonly Expr[];
      readonly condition?: Expr;
      readonly nullsDistinct?: boolean;
      readonly deferrable?: "deferred" | "immediate";
    }
  | {
      readonly kind: "exclusion";
      readonly name: string;
      readonly expressions: readonly { readonly expression: Expr; readonly operator: string }[];
      readonly condition?: Expr;
      readonly indexType?: string;
    };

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
  /** The field names of each plain index in `Meta.indexes`. */
  readonly indexes?: readonly (readonly string[])[];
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
