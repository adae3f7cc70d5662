import type { Model } from "../orm/schema/model";
import type { Schema } from "../orm/schema/schema";
import type { Datum } from "../values/datum";

export const CONTENT_TYPE = "contenttypes.contenttype";
export const PERMISSION = "auth.permission";
const ACTIONS = ["add", "change", "delete", "view"];

/** A row by its fields' names. */
export type Named = Readonly<Record<string, Datum>>;

/** The models that `migrate` makes a content type for: those of the keys in `order`, and then the others. */
export function typedModels(schema: Schema, order: readonly string[] = []): Model[] {
  const models = new Set([...order.flatMap((key) => schema.get(key) ?? []), ...schema.models]);
  return [...models].filter((model) => !model.madeFor);
}

function sortedInEachApp(models: readonly Model[]): Model[] {
  const apps = [...new Set(models.map(({ appLabel }) => appLabel))];
  return apps.flatMap((app) =>
    models.filter(({ appLabel }) => appLabel === app).sort((a, b) => (a.modelName < b.modelName ? -1 : 1)),
  );
}

function verboseName(model: Model): string {
  return model.name.replace(/(?<=[a-z])(?=[A-Z])|(?<=.)(?=[A-Z][^A-Z])/g, " ").toLowerCase();
}

/** The ids of content types, and the rows that Django makes by itself. */
export class ContentTypes {
  private readonly ids: Map<string, bigint>;
  private readonly made: readonly Model[];

  /** `stated` holds the ids that fixtures give, by model key. They stand in for those of `migrate`. */
  constructor(
    schema: Schema,
    migrated?: readonly string[],
    private readonly stated: ReadonlyMap<string, bigint> = new Map(),
    private lastId = 0n,
  ) {
    this.ids = new Map(stated);
    for (const id of stated.values()) if (id > this.lastId) this.lastId = id;
    const models = typedModels(schema, migrated);
    // A running site makes a missing one on first use, and seldom uses a proxy's.
    this.made = models.filter((model) => stated.size === 0 || (!stated.has(model.key) && !model.isProxy));
    const isSorted = migrated !== undefined && schema.settings.release.sortsContentTypes;
    for (const model of isSorted ? sortedInEachApp(this.made) : this.made) this.idOf(model);
  }

  idOf(model: Model): bigint {
    const id = this.ids.get(model.key) ?? ++this.lastId;
    this.ids.set(model.key, id);
    return id;
  }

  /** Undefined for any model but ContentType and Permission. */
  rowsOf({ key }: Model): Named[] | undefined {
    if (key === CONTENT_TYPE) {
      return this.made.map((model) => ({ id: this.idOf(model), app_label: model.appLabel, model: model.modelName }));
    }
    if (key !== PERMISSION) return undefined;
    const permissions = (this.stated.size === 0 ? this.made : []).flatMap((model) => {
      const { actions = ACTIONS, permissions: own = [] } = model.declaration;
      const usual = actions.map((action) => ({
        name: `Can ${action} ${verboseName(model)}`,
        codename: `${action}_${model.modelName}`,
      }));
      return [...usual, ...own].map((permission) => ({ ...permission, content_type: this.idOf(model) }));
    });
    return permissions.map((permission, index) => ({ id: BigInt(index + 1), ...permission }));
  }
}
