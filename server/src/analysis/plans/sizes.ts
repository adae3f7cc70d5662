import path from "node:path";
import { parse, TomlError } from "smol-toml";
import type { Project } from "../../django";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import { CONTENT_TYPE, PERMISSION, typedModels } from "../../scratch/content-types";
import type { Sizes } from "../../scratch/fill/values";
import { DEFAULT_ROWS, MOST_ROWS_IN_TABLE, type PlanOptions } from "../options";
import { figure } from "../report/plan-words";
import { listed } from "../report/words";

/** The key that stands for every model that isn't named. */
const DEFAULT = "default";

/** A size that can't be used, or that names no one model. */
export class BadSize extends Error {}

const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** TOML reads `shop.Book = 5` as a table in a table. */
function entriesOf(value: unknown, name?: string): [string, unknown][] {
  if (!isTable(value)) return value === undefined ? [] : [[name ?? DEFAULT, value]];
  return Object.entries(value).flatMap(([key, inner]) => entriesOf(inner, name ? `${name}.${key}` : key));
}

/** From the nearest pyproject.toml above a file that has `[tool.querysight]`. */
function keptSizes(project: Project, start: string): { file: string; entries: [string, unknown][] } | undefined {
  for (let folder = start; folder !== (folder = path.posix.dirname(folder));) {
    const file = path.posix.join(folder, "pyproject.toml");
    const text = project.sources.read(file);
    if (!text?.includes("querysight")) continue;
    try {
      const { tool } = parse(text);
      const section: unknown = isTable(tool) ? Reflect.get(tool, "querysight") : undefined;
      if (isTable(section)) return { file, entries: entriesOf(section.rows) };
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      throw new BadSize(`${file} is not valid TOML at line ${error.line}, so its table sizes can't be read`);
    }
  }
  return undefined;
}

/** By `app_label.Model`, the class's name or the table's, in any case. */
function modelNamed(schema: Schema, name: string, source: string): Model {
  const wanted = name.toLowerCase();
  const named = schema.models.filter((each) => [each.key, each.modelName, each.table.toLowerCase()].includes(wanted));
  const [model, ...others] = new Set(named.map(({ concrete }) => concrete));
  if (!model) throw new BadSize(`${source} names \`${name}\`, which is no model of this project`);
  if (others.length === 0) return model;
  const labels = [model, ...others].map(({ label }) => label);
  throw new BadSize(`${source} names \`${name}\`, which may be ${listed(labels, "or")}`);
}

/** Django's own small tables don't grow with a site. */
function usualSize({ key, schema }: Model): number | undefined {
  if (key === CONTENT_TYPE || key === PERMISSION) return typedModels(schema).length * (key === PERMISSION ? 4 : 1);
  return ["auth.group", "sites.site"].includes(key) ? 20 : key === "auth.group_permissions" ? 200 : undefined;
}

/** A size for one model comes before one for all, and of two such the option before the file. May throw `BadSize`. */
export function tableSizes(project: Project, file: string, { rows, rowsByModel = new Map() }: PlanOptions): Sizes {
  const { schema } = project.django;
  const kept = keptSizes(project, file);
  const sizes = new Map<Model | undefined, number>();
  const take = (entries: Iterable<readonly [string, unknown]>, source: string): void => {
    for (const [name, size] of entries) {
      if (typeof size !== "number" || !Number.isInteger(size) || size < 1 || size > MOST_ROWS_IN_TABLE)
        throw new BadSize(`${source} must give \`${name}\` from 1 to ${figure(MOST_ROWS_IN_TABLE)} rows`);
      sizes.set(name === DEFAULT ? undefined : modelNamed(schema, name, source), size);
    }
  };
  if (kept) take(kept.entries, `[tool.querysight.rows] in ${kept.file}`);
  take([...entriesOf(rows), ...rowsByModel], "--rows");
  return ({ concrete }) => sizes.get(concrete) ?? usualSize(concrete) ?? sizes.get(undefined) ?? DEFAULT_ROWS;
}
