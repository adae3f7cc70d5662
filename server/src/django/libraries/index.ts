import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { isInstalledCode } from "../../python";
import { installConfigParser } from "./config-parser";
import { installDistributions } from "./distributions";
import { databaseUrl, decouple, dotenv, environ } from "./environment-variables";
import { SCOPES } from "./scopes";
import { inspection, installConfigurations, splitSettings } from "./settings-layouts";
import { installInstanceCaches } from "./taggit";

/** Libraries that settings modules use to read files, which Python code here can't. We supply what they do. */
export function installLibraries(dj: Django): void {
  const libraries: Readonly<Record<string, () => void>> = {
    configparser: () => installConfigParser(dj),
    configurations: () => installConfigurations(dj),
    decouple: () => dj.define("decouple", () => decouple(dj)),
    dj_database_url: () => dj.define("dj_database_url", () => databaseUrl(dj)),
    django_scopes: () => defineSource(dj, "django_scopes", SCOPES),
    dotenv: () => dj.define("dotenv", () => dotenv(dj)),
    environ: () => dj.define("environ", () => environ(dj, "environ")),
    environs: () => dj.define("environs", () => environ(dj, "environs")),
    inspect: () => dj.define("inspect", () => inspection(dj)),
    split_settings: () => dj.define("split_settings.tools", () => splitSettings(dj)),
  };
  for (const [name, install] of Object.entries(libraries)) {
    // A project's own package may have one of these names.
    const file = dj.py.modules.locate(name)?.file;
    if (file === undefined || isInstalledCode(file)) install();
  }
  installDistributions(dj);
  installInstanceCaches(dj);
}
