import type { Vendor } from "../../orm/connection";
import type { Assumption } from "../../values/assumptions";
import { describeModel, type ModelStatus } from "../models/status";
import { appsOf } from "./apps";
import type { Project } from "./project";

export interface DatabaseStatus {
  readonly alias: string;
  /** `ENGINE`, where it is known. */
  readonly engine?: string;
  readonly vendor: Vendor;
  /** Why `vendor` may not be the database that the project uses. */
  readonly doubt?: Assumption;
}

/** What was found of a project, and what could not be read. Plain data. */
export interface ProjectStatus {
  readonly root: string;
  readonly settingsModule?: string;
  /** The file that names the settings module. */
  readonly settingsSource?: string;
  /** The folder of the virtual environment. */
  readonly environment?: string;
  /** The project's Django, where it is known. */
  readonly djangoVersion?: string;
  /** The file or environment that states that version. */
  readonly djangoVersionSource?: string;
  /** The Django whose SQL the answers show. */
  readonly followedVersion: string;
  readonly useTz: boolean;
  readonly timeZone: string;
  readonly databases: readonly DatabaseStatus[];
  /** App labels, in the order of `INSTALLED_APPS`. */
  readonly apps: readonly string[];
  readonly models: readonly ModelStatus[];
  readonly problems: readonly string[];
}

export function projectStatus({ root, setup }: Project): ProjectStatus {
  const { django, settingsSource } = setup;
  const { settings, environment } = django;
  const connection = django.connection({ assume: () => undefined });
  return {
    root,
    settingsModule: settings.moduleName,
    settingsSource,
    environment: environment?.folder,
    djangoVersion: django.version?.number,
    djangoVersionSource: django.version?.source,
    followedVersion: django.release.series,
    useTz: settings.useTz,
    timeZone: settings.defaultZone.name,
    databases: [...new Set(["default", ...settings.databases.keys()])].map((alias) => {
      const { engine, vendor, doubt } = settings.database(alias);
      return { alias, engine, vendor, doubt };
    }),
    apps: appsOf(django).installed.map(({ label }) => label),
    models: django.schema.models.map((model) => describeModel(django, model, connection)),
    problems: [...django.problems],
  };
}
