import type { Model } from "../../orm/schema/model";
import { Namespace, type Class, type Instance } from "../../python";
import type { Django } from "../context";

/** What is known of a model class while its module runs, before and after it joins the schema. */
export class ModelState {
  /** Its own fields and its copies of abstract bases' fields, by name. */
  readonly fields = new Map<string, Instance>();
  /** The managers that its own body declares, by name. */
  readonly ownManagers = new Map<string, Instance>();
  /** The managers that it declares or inherits, bound to it; the default one first. */
  managers: ReadonlyMap<string, Instance> | undefined;
  /** Itself and the models among its bases, once they have been asked for. */
  lineage: ModelState[] | undefined;
  /** The direct bases that have a table, and those of its abstract bases. */
  readonly parents: ModelState[] = [];
  /** `Meta`'s options, with the inherited ones. Python code may change them through `_meta`. */
  readonly options = new Namespace();
  /** The fields whose objects or descriptors were read while Django started. */
  readonly usedFields = new Set<string>();
  /** Why fields may be missing or wrong. */
  readonly doubts: string[] = [];
  /** The attributes that watch its instances in ways that aren't followed. */
  readonly unfollowed: string[] = [];
  /** Whether it was given `objects` before others added their managers. */
  hasObjects = false;
  model: Model | undefined;
  /** Its `patchableParts` when `model` was declared. */
  declaredParts: readonly unknown[] = [];

  constructor(
    readonly cls: Class,
    readonly appLabel: string,
    readonly isAbstract: boolean,
    /** False for a class that doesn't join the schema, such as one made inside the function being looked at. */
    readonly isRegistered: boolean,
    /** The place among all fields that is kept free for its first own one. */
    readonly firstNumber?: number,
  ) {}

  get key(): string {
    return `${this.appLabel}.${this.cls.name.toLowerCase()}`;
  }

  get label(): string {
    return `${this.appLabel}.${this.cls.name}`;
  }

  get isProxy(): boolean {
    return this.options.peek("proxy") === true;
  }
}

/** The label of the model that a setting such as `AUTH_USER_MODEL` puts in this one's place. */
export function swappedFor(dj: Django, { options, key }: ModelState): string | undefined {
  const setting = options.get("swappable");
  const label = typeof setting === "string" ? dj.settings.text(setting) : undefined;
  return label?.toLowerCase() === key.toLowerCase() ? undefined : label;
}
