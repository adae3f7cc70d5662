import { asString, Dict, fn, Unknown, type Members, type Value } from "../../python";
import type { Django } from "../context";
import { variablesOf } from "../project/variables";

const ENGINES = new Map(
  Object.entries({
    postgres: "django.db.backends.postgresql",
    postgresql: "django.db.backends.postgresql",
    pgsql: "django.db.backends.postgresql",
    psql: "django.db.backends.postgresql",
    postgis: "django.contrib.gis.db.backends.postgis",
    sqlite: "django.db.backends.sqlite3",
    spatialite: "django.contrib.gis.db.backends.spatialite",
    mysql: "django.db.backends.mysql",
    oracle: "django.db.backends.oracle",
  }),
);

/** Only the engine is taken from a URL: nothing here connects to it. */
export function databaseAt(url: Value, engine?: Value): Dict {
  const scheme = typeof url === "string" ? (/^\w+/.exec(url)?.[0] ?? "") : undefined;
  const options = new Dict([["OPTIONS", new Dict()]]);
  options.set("ENGINE", engine ?? (scheme === undefined ? url : (ENGINES.get(scheme) ?? scheme)));
  for (const part of ["NAME", "USER", "PASSWORD", "HOST", "PORT"])
    options.set(part, new Unknown(part, "it is part of a URL"));
  const file = typeof url === "string" ? /^sqlite:\/\/\/([^?]+)/.exec(url)?.[1] : undefined;
  if (file !== undefined) options.set("NAME", file);
  return options;
}

export function databaseUrl(dj: Django): Members {
  return {
    DEFAULT_ENV: "DATABASE_URL",
    parse: fn((call) => {
      const [url, engine] = call.bind("url", "engine?", "*", "**");
      return databaseAt(url, engine);
    }),
    config: fn((call) => {
      const [name = "DATABASE_URL", fallback = null, engine] = call.bind("env?", "default?", "engine?", "*", "**");
      const url = dj.py.environment.get(name) ?? variablesOf(dj).unset(call, asString(name), fallback);
      return url === null || url === "" ? new Dict() : databaseAt(url, engine);
    }),
  };
}
