import type { FieldKind } from "../../orm/schema/field-kinds";
import { Class, Instance, Module, plain, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { kindOf } from "../fields/classes";
import { registryOf } from "../models/registry";
import type { ModelState } from "../models/state";
import { reachPackage } from "./find-settings";

interface App {
  /** The dotted name of its package. */
  readonly name: string;
  readonly label: string;
  readonly config: Instance;
  /** False for an app that the settings leave out, met through one of its models. */
  readonly isInstalled: boolean;
}

/** `INSTALLED_APPS`, and what `django.setup()` does with it. */
class Apps {
  readonly byLabel = new Map<string, App>();
  /** The entries that could not be read, by the problem that says so. */
  readonly unread = new Map<string, string>();
  /** Work that waits for a model, by the model's key. */
  private readonly waiting = new Map<string, ((cls: Class) => void)[]>();

  constructor(private readonly dj: Django) {}

  get installed(): App[] {
    return [...this.byLabel.values()].filter(({ isInstalled }) => isInstalled);
  }

  populate(): void {
    for (const entry of this.dj.settings.installedApps) this.install(entry, true);
    for (const { label } of this.installed) this.importModels(label);
  }

  /** Forgets the apps that were taken in later. */
  keepFirst(count: number): void {
    for (const label of this.dj.appLabels.splice(count)) this.byLabel.delete(label);
  }

  /** Each app's `ready()`, where it registers lookups and connects signals. */
  ready(): void {
    const { py } = this.dj;
    for (const { config } of this.installed) {
      try {
        py.isolated(() => py.callMethod(config, "ready"));
      } catch (error) {
        if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
        if (this.dj.isSite)
          this.dj.report(`\`${config.cls.name}.ready()\` was not followed to its end: ${error.message}`);
      }
    }
  }

  importModels(label: string): Value {
    const app = this.byLabel.get(label);
    const module = app && this.dj.py.modules.load(`${app.name}.models`);
    return module instanceof Module ? module : null;
  }

  containing(module: string): App | undefined {
    const around = [...this.byLabel.values()].filter(({ name }) => `${module}.`.startsWith(`${name}.`));
    return around.sort((a, b) => b.name.length - a.name.length)[0];
  }

  /** The label of a model that a module defines. Django refuses one outside every app; we take its app in. */
  labelFor(module: string, isAbstract: boolean): string {
    const known = this.containing(module);
    const home = /^(.+?)\.models(\.|$)/.exec(module)?.[1] ?? module.replace(/\.\w+$/, "");
    if (known || isAbstract) return known?.label ?? lastPart(home);
    return this.install(home, false)?.label ?? lastPart(home);
  }

  /** Runs `job` once each of these models is defined. */
  whenLoaded(keys: readonly string[], job: (classes: readonly Class[]) => unknown, found: readonly Class[] = []): void {
    const [key, ...rest] = keys;
    if (key === undefined) return void this.dj.py.attempt(() => job(found));
    const next = (cls: Class): void => this.whenLoaded(rest, job, [...found, cls]);
    const { byKey, order } = registryOf(this.dj);
    const known = order.has(key) ? byKey.get(key) : undefined;
    if (known) next(known.cls);
    else this.waiting.set(key, [...(this.waiting.get(key) ?? []), next]);
  }

  announce({ key, cls }: ModelState): void {
    const jobs = this.waiting.get(key) ?? [];
    this.waiting.delete(key);
    for (const job of jobs) job(cls);
  }

  /** The class of the `id` that Django adds to an app's models. */
  autoKey(label: string): FieldKind {
    const { py, settings } = this.dj;
    const app = this.byLabel.get(label);
    const stated = app?.config.cls.lookup("default_auto_field");
    if (app && stated === undefined && keepsSmallKeys(app.name)) return "AutoField";
    const path = typeof stated === "string" ? stated : settings.text("DEFAULT_AUTO_FIELD");
    const cls = py.importName(path ?? "");
    return (cls instanceof Class ? kindOf(this.dj, cls) : undefined) ?? "AutoField";
  }

  private install(entry: string, isInstalled: boolean): App | undefined {
    const { dj } = this;
    try {
      const config = dj.py.isolated(() => this.configure(entry));
      const text = (name: string): string => {
        const value = plain(dj.py.getAttribute(config, name));
        if (typeof value !== "string") throw new Undecidable(`its ${name} is not known`);
        return value;
      };
      const app = { name: text("name"), label: text("label"), config, isInstalled };
      if (this.byLabel.has(app.label)) return this.byLabel.get(app.label);
      this.byLabel.set(app.label, app);
      dj.appLabels.push(app.label);
      return app;
    } catch (error) {
      if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
      if (!isInstalled) return undefined;
      const problem = `The app \`${entry}\` could not be read: ${dj.withCause(error.message)}.`;
      dj.report(problem);
      this.unread.set(problem, entry);
      if (!WITHOUT_RELATIONS.test(entry)) dj.schema.incomplete ??= `the app \`${entry}\` could not be read`;
      return undefined;
    }
  }

  /** An entry names a package or an `AppConfig` class. */
  private configure(entry: string): Instance {
    const { py } = this.dj;
    if (entry.startsWith("django.") && !(this.dj.isSite && !/^django\.contrib\.(gis|postgres)/.test(entry))) {
      return this.instantiate(this.dj.hooks.appConfigClass(), entry.replace(/\.apps\.\w+$/, ""));
    }
    reachPackage(this.dj, entry.split(".")[0] ?? entry);
    if (py.modules.locate(entry)) return this.instantiate(this.defaultConfig(entry), entry);
    const cls = py.importName(entry);
    if (cls instanceof Module) return this.instantiate(this.defaultConfig(entry), entry);
    if (cls instanceof Class) return this.instantiate(cls, entry.replace(/(\.apps?)?\.\w+$/, ""));
    throw new Undecidable(cls instanceof Unknown ? cls.reason : "it is not an AppConfig");
  }

  /** The one class in a package's `apps` module that Django would pick. */
  private defaultConfig(name: string): Class {
    const base = this.dj.hooks.appConfigClass();
    const module = this.dj.py.modules.load(`${name}.apps`);
    // Reading every name would run every module that this one imports.
    const values = (module instanceof Module ? module.attributes.names() : []).map((each) =>
      module.attributes.peek(each) instanceof Class || each.endsWith("Config") ? module.attributes.get(each) : null,
    );
    const configs = values
      .filter((value) => value instanceof Class)
      .filter((cls) => cls !== base && (cls.extends(base) || (cls.unreadBase && cls.lookup("name") === name)))
      .filter((cls) => cls.lookup("default") !== false);
    const chosen = configs.length > 1 ? configs.filter((cls) => cls.lookup("default") === true) : configs;
    return (chosen.length === 1 ? chosen[0] : undefined) ?? base;
  }

  private instantiate(cls: Class, fallbackName: string): Instance {
    const { py } = this.dj;
    const stated = cls.lookup("name");
    const name = typeof stated === "string" ? stated : fallbackName;
    const args = [name, py.modules.load(name)];
    const made = cls.unreadBase ? undefined : py.attempt(() => py.call(cls, args));
    if (made instanceof Instance) return made;
    const config = new Instance(cls);
    py.call(this.dj.hooks.appConfigClass().lookup("__init__") ?? null, [config, ...args]);
    return config;
  }
}

/** Common apps that add no relation to a project's models, so that nothing is lost where they aren't installed. */
const WITHOUT_RELATIONS =
  /^(rest_framework|corsheaders|debug_toolbar|django_extensions|django_filters|crispy_\w+|drf_\w+|whitenoise(\.\w+)?|storages|widget_tweaks|django_htmx|compressor|anymail|channels|daphne|mptt|treebeard|model_utils|modelcluster|phonenumber_field|django_countries)$/;

function lastPart(dotted: string): string {
  return dotted.slice(dotted.lastIndexOf(".") + 1);
}

export const appsOf = perProject((dj) => new Apps(dj));

export const unreadApps = (dj: Django): ReadonlyMap<string, string> => appsOf(dj).unread;

/** These apps keep their small keys whatever `DEFAULT_AUTO_FIELD` says. */
const SMALL_KEYS = /^django\.contrib\.(admin|auth|contenttypes|flatpages|redirects|sites)$/;

function keepsSmallKeys(app: string): boolean {
  return SMALL_KEYS.test(app);
}
