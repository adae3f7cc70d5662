import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { isInstalledCode } from "../../python";
import { installConfigParser } from "./config-parser";
import { databaseUrl } from "./database-url";
import { decouple } from "./decouple";
import { installDistributions } from "./distributions";
import { environ } from "./django-environ";
import { installFilterSets } from "./django-filter";
import { dynaconf } from "./dynaconf";
import { environs } from "./environs";
import { installExecutedFiles } from "./executed-files";
import { pydanticSettings } from "./pydantic-settings";
import { dotenv } from "./python-dotenv";
import { SCOPES } from "./scopes";
import { installConfigurations, splitSettings } from "./settings-layouts";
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
    dynaconf: () => dj.define("dynaconf", () => dynaconf(dj)),
    environ: () => dj.define("environ", () => environ(dj)),
    environs: () => dj.define("environs", () => environs(dj)),
    pydantic_settings: () => dj.define("pydantic_settings", () => pydanticSettings(dj)),
    split_settings: () => dj.define("split_settings.tools", () => splitSettings(dj)),
  };
  for (const [name, install] of Object.entries(libraries)) {
    // A project's own package may have one of these names.
    const file = dj.py.modules.locate(name)?.file;
    if (file === undefined || isInstalledCode(file)) install();
  }
  installDistributions(dj);
  installExecutedFiles(dj);
  installFilterSets(dj);
  installInstanceCaches(dj);
}
