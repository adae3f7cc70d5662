import { asString, Class, fn, NativeFunction, Unknown, type FileReader } from "../../python";
import type { Django } from "../context";
import { findModel } from "../project/app-config";
import { AUTH_BASE, AUTH_MODELS } from "./auth";
import { OTHER_MODELS } from "./others";

/** Where the sources that we supply appear to be. Nothing on disk is read for it. */
export const BUILT_IN_FOLDER = "/<django>/";

const SOURCES = new Map<string, string>(
  Object.entries({ "auth.base_user": AUTH_BASE, "auth.models": AUTH_MODELS, ...OTHER_MODELS }).map(
    ([name, text]) => [`django.contrib.${name}`, text] as const,
  ),
);

/** These apps keep their small keys whatever `DEFAULT_AUTO_FIELD` says. */
export const CONTRIB_AUTO_KEYS: Readonly<Record<string, string>> = Object.fromEntries(
  ["admin", "auth", "contenttypes", "flatpages", "redirects", "sites"].map((app) => [
    `django.contrib.${app}`,
    "django.db.models.AutoField",
  ]),
);

export function withBuiltInSources(reader: FileReader): FileReader {
  return {
    read: (path) =>
      path.startsWith(BUILT_IN_FOLDER)
        ? SOURCES.get(path.slice(BUILT_IN_FOLDER.length, -".py".length))
        : reader.read(path),
    list: (folder) => reader.list(folder),
  };
}

/** Comes after the other areas, since these sources import what those define. */
export function installContrib(dj: Django): void {
  const { py } = dj;
  for (const name of SOURCES.keys()) {
    dj.define(name, () => Object.fromEntries(py.modules.loadFile(`${BUILT_IN_FOLDER}${name}.py`).attributes.entries()));
  }
  const reason = "it is known only at run time";
  dj.define("django._querysight", () => ({
    at_run_time: fn(({ args: [text, cls] }) => {
      const unknown = new Unknown(asString(text), reason);
      return cls instanceof Class ? py.unknownOf(cls, unknown) : unknown;
    }),
    decided_at_run_time: new NativeFunction((call) => call.unknown(reason), true),
  }));
  dj.define("django.contrib.auth", () => ({
    get_user_model: fn(() => findModel(dj, dj.settings.text("AUTH_USER_MODEL") ?? "auth.User")),
  }));
}
