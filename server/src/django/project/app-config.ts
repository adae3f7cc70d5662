import {
  asString,
  type Class,
  Dict,
  fn,
  Instance,
  List,
  type Members,
  method,
  Module,
  nativeClass,
  NO_OP,
  property,
  Tuple,
  typeOf,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { classOf, registryOf } from "../models/registry";
import { swappedFor } from "../models/state";
import { appsOf } from "./apps";

/** `apps.get_model`. It reads the app's models first, so that it also works while they load. */
export function findModel(dj: Django, label: string, name?: string): Class {
  const [app = "", model = ""] = name === undefined ? label.split(".") : [label, name];
  const key = `${app}.${model.toLowerCase()}`;
  appsOf(dj).importModels(app);
  const found = registryOf(dj).byKey.get(key)?.cls;
  if (found) return found;
  const through = dj.schema.get(key);
  if (through) return classOf(dj, through);
  if (dj.schema.incomplete)
    throw new Undecidable(`the model \`${app}.${model}\` was not found, and ${dj.schema.incomplete}`);
  throw new Raised("LookupError", `There is no installed model \`${app}.${model}\`.`);
}

function modelsOf(dj: Django, label?: string): Class[] {
  const states = [...registryOf(dj).byKey.values()].filter((state) => swappedFor(dj, state) === undefined);
  const labels = label === undefined ? dj.appLabels : [label];
  return labels.flatMap((each) => states.filter(({ appLabel }) => appLabel === each)).map(({ cls }) => cls);
}

export const appConfigClass = perProject((dj) => {
  const { py } = dj;
  const labelOf = (self: Value): string => asString(py.getAttribute(self, "label"));
  const members: Members = {
    __init__: method((self, call) => {
      const [name, module] = call.bind("app_name", "app_module");
      const label = typeOf(self).lookup("label") ?? asString(name).replace(/.*\./, "");
      const attributes = { name, module, label, path: module instanceof Module ? (module.folders[0] ?? "") : "" };
      if (self instanceof Instance) for (const entry of Object.entries(attributes)) self.attributes.set(...entry);
      return null;
    }),
    ready: NO_OP,
    apps: property(() => py.importName("django.apps.apps")),
    models_module: property((self) => appsOf(dj).importModels(labelOf(self))),
    get_model: method((self, call) =>
      findModel(dj, labelOf(self), asString(call.bind("model_name", "require_ready?")[0])),
    ),
    get_models: method((self) => new List(modelsOf(dj, labelOf(self)))),
  };
  return nativeClass("django.apps.AppConfig", [], members, { isPartial: true });
});

function registryMembers(dj: Django): Members {
  const { py } = dj;
  const apps = appsOf(dj);
  return {
    ready: true,
    apps_ready: true,
    models_ready: true,
    check_apps_ready: NO_OP,
    check_models_ready: NO_OP,
    clear_cache: NO_OP,
    app_configs: property(() => new Dict(apps.installed.map(({ label, config }) => [label, config] as const))),
    get_app_configs: fn(() => new List(apps.installed.map(({ config }) => config))),
    get_app_config: fn((call) => {
      const label = asString(call.bind("app_label")[0]);
      const app = apps.byLabel.get(label);
      if (!app) throw new Raised("LookupError", `No installed app has the label \`${label}\`.`);
      return app.config;
    }),
    get_containing_app_config: fn((call) => apps.containing(asString(call.bind("object_name")[0]))?.config ?? null),
    is_installed: fn((call) => {
      const wanted = asString(call.bind("app_name")[0]);
      return apps.installed.some(({ name }) => name === wanted) || dj.settings.installedApps.includes(wanted);
    }),
    get_model: fn((call) => {
      const [label, name] = call.bind("app_label", "model_name?", "require_ready?");
      return findModel(dj, asString(label), name === undefined || name === null ? undefined : asString(name));
    }),
    get_registered_model: fn((call) => {
      const [label, name] = call.bind("app_label", "model_name");
      const key = `${asString(label)}.${asString(name).toLowerCase()}`;
      const found = registryOf(dj).byKey.get(key);
      if (!found) throw new Raised("LookupError", `The model \`${key}\` is not registered.`);
      return found.cls;
    }),
    get_models: fn(() => new List(modelsOf(dj))),
    lazy_model_operation: fn(({ args: [job = null, ...pairs] }) => {
      const keys = pairs.map((pair) => py.iterate(pair).map(asString).join("."));
      apps.whenLoaded(keys, (classes) => py.call(job, classes));
      return null;
    }),
  };
}

export function installApps(dj: Django): void {
  dj.hooks.appConfigClass = () => appConfigClass(dj);
  dj.define(["django.apps", "django.apps.config", "django.apps.registry"], () => ({
    AppConfig: appConfigClass(dj),
    apps: new Instance(nativeClass("django.apps.registry.Apps", [], registryMembers(dj), { isPartial: true })),
  }));
  dj.define("django.conf", () => ({ settings: settingsObject(dj) }));
  dj.define("django", () => {
    const version = dj.version?.number ?? dj.release.series;
    const VERSION = new Tuple([...[...version.split(".").map(BigInt), 0n, 0n].slice(0, 3), "final", 0n]);
    return { VERSION, __version__: version, get_version: fn(() => version), setup: NO_OP };
  });
}

function settingsObject({ settings, py }: Django): Instance {
  const members: Members = {
    configured: true,
    __getattr__: method((_, { args: [given] }) => {
      const name = asString(given);
      const patched = py.tracer?.patches.get(settings.assigned, name);
      const value = patched === undefined ? settings.get(name) : patched;
      if (value === undefined) throw new Raised("AttributeError", `The settings have no \`${name}\`.`);
      return value;
    }),
    __setattr__: method((_, { args: [name, value = null] }) => (settings.assigned.set(asString(name), value), null)),
    __delattr__: method((_, { args: [name] }) => (settings.remove(asString(name)), null)),
  };
  return new Instance(nativeClass("django.conf.LazySettings", [], members));
}
