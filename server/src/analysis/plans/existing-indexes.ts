import { isIndexed } from "../../orm/ddl/indexes";
import type { Model } from "../../orm/schema/model";

/** The indexes that a model has, in words. */
export function existingIndexes(model: Model): string[] {
  const { indexes = [], uniqueTogether = [], constraints = [] } = model.declaration;
  const others = model.ownColumns.filter((field) => field !== model.pk);
  const unique = [
    ...others.filter((field) => field.unique).map(({ name }) => [name]),
    ...uniqueTogether,
    ...constraints.flatMap((each) =>
      each.kind === "unique" ? [each.fields.length > 0 ? each.fields : [each.name]] : [],
    ),
  ];
  const plain = others.filter((field) => !field.unique && isIndexed(field));
  const names = (fields: readonly string[]): string => `\`${fields.join(", ")}\``;
  return [
    `${names(model.keyFields.map(({ name }) => name))} (primary key)`,
    ...unique.map((fields) => `${names(fields)} (unique)`),
    ...plain.map(({ name }) => names([name])),
    ...indexes.map(({ fields, name = "", method, condition }) => {
      const kinds = [method ?? [], condition ? "partial" : []].flat();
      return names(fields.length > 0 ? fields : [name]) + (kinds.length > 0 ? ` (${kinds.join(", ")})` : "");
    }),
  ];
}
