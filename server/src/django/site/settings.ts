import { Dict, List, plain, type Value } from "../../python";
import type { Django } from "../context";
import { siteOf } from "./state";

const MEMORY_CACHE = "django.core.cache.backends.locmem.LocMemCache";
const dict = (entries: Readonly<Record<string, Value>>): Dict => new Dict(Object.entries(entries));

/** A table of backends by alias, with each in place of which `replace` gives another. */
function withBackends(dj: Django, name: string, replace: (alias: string, backend: string) => Dict | undefined): void {
  const stated = plain(dj.py.isolated(() => dj.settings.get(name)) ?? null);
  const entries = stated instanceof Dict ? stated.entries() : [["default", null] as const];
  const replaced = entries.map(([alias, entry]): [Value, Value] => {
    const backend = entry instanceof Dict ? entry.get("BACKEND") : undefined;
    return [
      alias,
      replace(String(typeof alias === "string" && alias), typeof backend === "string" ? backend : "") ?? entry,
    ];
  });
  dj.settings.assigned.setCertain(name, new Dict(replaced));
}

/** Keeps a site away from its secrets and its services. None of this changes what it sends to its database. */
export function confineSettings(dj: Django): void {
  const { assigned } = dj.settings;
  assigned.setCertain("SECRET_KEY", "a key that is made up for this trace");
  assigned.setCertain("SECRET_KEY_FALLBACKS", new List());
  assigned.setCertain("ALLOWED_HOSTS", new List(["*"]));
  assigned.setCertain("SETTINGS_MODULE", dj.settings.moduleName ?? null);
  for (const name of ["STATIC_URL", "MEDIA_URL"]) {
    const url = dj.settings.text(name);
    if (url !== undefined && !/^(\/|https?:)/.test(url)) assigned.setCertain(name, `/${url}`);
  }
  withBackends(dj, "CACHES", (alias, backend) => {
    if (backend.endsWith(".DummyCache")) return undefined;
    const isInDatabase = backend.endsWith(".DatabaseCache");
    siteOf(dj).hasLastingCache ||= !isInDatabase;
    siteOf(dj).hasDatabaseCache ||= isInDatabase;
    return dict({ BACKEND: MEMORY_CACHE, LOCATION: alias, IS_IN_DATABASE: isInDatabase });
  });
  withBackends(dj, "STORAGES", (alias) =>
    dict({
      BACKEND:
        alias === "staticfiles"
          ? "django.contrib.staticfiles.storage.StaticFilesStorage"
          : "django.core.files.storage.FileSystemStorage",
    }),
  );
}
