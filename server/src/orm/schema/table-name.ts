import type { Vendor } from "../connection";
import { DIALECTS } from "../dialects/dialects";
import type { Model } from "./model";
import { shortened } from "./short-name";

/** The name in SQL. Django shortens the names that it makes up to the database's limit, and ends them in a hash. */
export function tableName(model: Model, vendor: Vendor): string {
  const { table, madeFor, declaration } = model.concrete;
  const limit = DIALECTS[vendor].longestName;
  const stated = madeFor?.relation?.kind === "manyToMany" ? madeFor.relation.table : declaration.table;
  if (stated !== undefined || limit === undefined) return table;
  const name = madeFor ? `${tableName(madeFor.model, vendor).replace(/^"(.*)"$/, "$1")}_${madeFor.name}` : table;
  return shortened(name, limit);
}
