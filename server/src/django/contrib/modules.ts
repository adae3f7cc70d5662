import { asString, type Class, fn, nativeClass, type Value } from "../../python";
import { defineSource, installRunTimeValues, passwordHash } from "../built-in-sources";
import type { Django } from "../context";
import { classOf } from "../models/registry";
import { appConfigClass, findModel } from "../project/app-config";
import { AUTH_BACKENDS, AUTH_BASE, AUTH_MODELS } from "./auth";
import { COMMAND_BASE, COMMANDS } from "./commands";
import { FORM_MODELS, OTHER_MODELS } from "./others";
import { Undecidable } from "../../values/errors";
import { appsOf } from "../project/apps";

const SOURCES = {
  "auth.backends": AUTH_BACKENDS,
  "auth.base_user": AUTH_BASE,
  "auth.models": AUTH_MODELS,
  ...OTHER_MODELS,
};

/** Projects extend these to rename an app or to change its admin site. */
const CONFIGS = {
  admin: ["AdminConfig", "SimpleAdminConfig"],
  auth: ["AuthConfig"],
  contenttypes: ["ContentTypesConfig"],
  flatpages: ["FlatPagesConfig"],
  postgres: ["PostgresConfig"],
  redirects: ["RedirectsConfig"],
  sessions: ["SessionsConfig"],
  sites: ["SitesConfig"],
  staticfiles: ["StaticFilesConfig"],
};

/** The first installed app that has a command of this name supplies it. */
function commandClass(dj: Django, name: string): Value {
  const modules = appsOf(dj).installed.map((app) => `${app.name}.management.commands.${name}`);
  const found = modules.find((module) => dj.py.modules.locate(module));
  if (found === undefined)
    throw new Undecidable(`the command \`${name}\` is not followed: no app that was read has it`);
  return dj.py.importName(`${found}.Command`);
}

/** Comes after the other areas, since these sources import what those define. */
export function installContrib(dj: Django): void {
  installRunTimeValues(dj);
  dj.define("django._querysight", () => ({
    model_named: fn((call) => {
      if (!call.args.every((part) => typeof part === "string")) return call.unknown("it is known only at run time");
      const model = dj.schema.get(call.args.join("."));
      return model ? classOf(dj, model) : null;
    }),
    command_class: fn(({ args: [name] }) => commandClass(dj, asString(name))),
  }));
  for (const [name, text] of Object.entries(SOURCES)) defineSource(dj, `django.contrib.${name}`, text);
  defineSource(dj, "django.core.management.base", COMMAND_BASE);
  defineSource(dj, "django.core.management", COMMANDS);
  defineSource(dj, "django.forms.models", FORM_MODELS);
  dj.define("django.forms", () => ({ model_to_dict: dj.py.importName("django.forms.models.model_to_dict") }));
  defineSource(dj, "django.contrib.gis.db.models", "from django.db.models import *");
  for (const [app, names] of Object.entries(CONFIGS)) {
    const name = `django.contrib.${app}`;
    const config = (each: string): Class => nativeClass(`${name}.apps.${each}`, [appConfigClass(dj)], { name });
    dj.define(`${name}.apps`, () => Object.fromEntries(names.map((each) => [each, config(each)])));
  }
  dj.define("django.contrib.auth.hashers", () => ({ make_password: fn(passwordHash) }));
  dj.define("django.contrib.auth", () => ({
    get_user_model: fn(() => findModel(dj, dj.settings.text("AUTH_USER_MODEL") ?? "auth.User")),
  }));
}
