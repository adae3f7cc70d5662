import { Dict, plain } from "../../python";
import type { Django } from "../context";
import { appsOf } from "../project/apps";

// What a test's database has from `migrate`. Migrations are searched as text: evaluating them all would take seconds.

const ADDS_ROWS = /\.(get_or_|update_or_|bulk_)?create\(|\bloaddata\b|INSERT INTO/i;
const MODEL_STEP = /\b(Create|Delete|Rename)Model\(\s*(?:\w+=)?["'](\w+)["'](?:,\s*(?:new_name=)?["'](\w+)["'])?/g;
const REPLACED = /^\s*replaces\s*=\s*\[([^\]]*)\]/m;

/** The module of an app's migrations. Undefined where `MIGRATION_MODULES` turns them off. */
function moduleOf({ py, settings }: Django, name: string, label: string): string | undefined {
  const stated = py.isolated(() =>
    py.attempt(() => {
      const modules = settings.get("MIGRATION_MODULES") ?? new Dict();
      const isStated = py.callMethod(modules, "__contains__", [label]) === true;
      return isStated ? plain(py.callMethod(modules, "__getitem__", [label])) : undefined;
    }),
  );
  return stated === null ? undefined : typeof stated === "string" ? stated : `${name}.migrations`;
}

/** The texts of an app's migrations in the order of their numbers, without those that a squashed one replaces. */
function migrationsOf(dj: Django, { name, label }: { name: string; label: string }): string[] {
  const { sources, modules } = dj.py;
  const module = moduleOf(dj, name, label);
  const [folder] = (module === undefined ? undefined : modules.locate(module)?.folders) ?? [];
  if (folder === undefined) return [];
  const files = (sources.list(folder) ?? []).filter((file) => file.endsWith(".py")).sort();
  const texts = new Map(files.map((file) => [file.slice(0, -3), sources.read(`${folder}/${file}`) ?? ""]));
  const replaced = [...texts.values()].flatMap((text) => REPLACED.exec(text)?.[1]?.match(/\w+/g) ?? []);
  for (const each of replaced) texts.delete(each);
  return [...texts.values()];
}

/** The labels of the apps whose migrations seem to add rows, which a test's database has and ours lacks. */
export function appsWithInitialRows(dj: Django): string[] {
  return appsOf(dj).installed.flatMap((app) =>
    migrationsOf(dj, app).some((text) => ADDS_ROWS.test(text)) ? app.label : [],
  );
}

/** The keys of the models in the order in which `migrate` meets them. The ids of content types follow from it. */
export function migratedOrder(dj: Django): string[] {
  if (!dj.schema.get("contenttypes.contenttype")) return [];
  return appsOf(dj).installed.flatMap((app) => {
    const names = new Set<string>();
    for (const [, step, name = "", renamed] of migrationsOf(dj, app).join("\n").matchAll(MODEL_STEP)) {
      if (step !== "Create") names.delete(name.toLowerCase());
      if (step !== "Delete") names.add((step === "Rename" ? (renamed ?? name) : name).toLowerCase());
    }
    const own = dj.schema.models.filter(({ appLabel }) => appLabel === app.label).map(({ modelName }) => modelName);
    return [...new Set([...names, ...own])].map((name) => `${app.label}.${name}`);
  });
}
