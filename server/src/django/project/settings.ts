import type { Vendor } from "../../orm/connection";
import {
  assumed,
  BoundMethod,
  Class,
  Dict,
  Instance,
  isInstalledCode,
  Module,
  Namespace,
  plain,
  recorded,
  Sentinel,
  Unknown,
} from "../../python";
import type { Interpreter, Value } from "../../python";
import { type Assumption, AssumptionSet, assuming, conditionText } from "../../values/assumptions";
import { Zone } from "../../values/zone";
import { plainVendor, readDatabase, standIn, type Database } from "./databases";
import { defaultSettings, hasUnlistedDefault } from "./default-settings";
import { zoneMiddleware } from "./middleware";

const REMOVED = new Sentinel("removed");

/** `django.conf.settings`: a project's settings module over Django's defaults. */
export class Settings {
  /** The dotted name of the settings module, where there is one. */
  moduleName: string | undefined;
  /** What Python code assigned to `settings`, and what stands in where there is no module. */
  readonly assigned = new Namespace();
  /** What stands in for a settings module that was not found, as an assumption. */
  substitution: Assumption | undefined;
  /** About code in the settings that could not be read, and may have changed any of them. */
  readonly unreadCode = new AssumptionSet();
  /** Whether a file of variables was left unread, so that one that seems unset may not be. */
  lacksVariables = false;
  /** Whether the settings module is running. */
  isLoading = false;
  private module: Module | undefined;
  /** The last search for a middleware that activates a zone. It holds until a file changes. */
  private zoneSearch: { readonly key: string; readonly middleware: string | undefined } | undefined;
  private readonly defaults: ReadonlyMap<string, Value>;

  constructor(
    private readonly py: Interpreter,
    private readonly root: string,
    version: string,
    private readonly report: (problem: string) => void,
  ) {
    this.defaults = defaultSettings(Number.parseInt(version));
  }

  /** Runs a settings module, and says whether it was found. */
  load(name: string): boolean {
    this.isLoading = true;
    const module = this.py.modules.load(name);
    this.isLoading = false;
    if (!(module instanceof Module)) return false;
    this.module = module;
    this.moduleName = name;
    this.adoptConfiguration(module);
    for (const { file = "", unreadNames } of this.py.modules.fromFiles()) {
      if (unreadNames && !isInstalledCode(file)) this.unreadCode.add(assuming("settingsUntouched", unreadNames.text));
    }
    if (this.py.environment.more !== undefined) this.lacksVariables = true;
    if (module.incomplete) this.doubt(module.incomplete);
    return true;
  }

  /** Notes that the module seems to set more than could be read. */
  doubt(reason: string): void {
    if (this.module) this.module.incomplete ??= reason;
    this.report(`Some settings may be missing: ${reason}.`);
  }

  /** `del settings.NAME`. */
  remove(name: string): void {
    this.assigned.set(name, REMOVED);
  }

  /** Undefined where the setting doesn't exist. */
  get(name: string): Value | undefined {
    if (this.assigned.has(name)) return this.assigned.peek(name) === REMOVED ? undefined : this.assigned.get(name);
    if (this.module?.attributes.has(name) && name === name.toUpperCase()) return this.module.attributes.get(name);
    if (this.defaults.has(name)) return this.defaults.get(name);
    const installed = this.py.modules.readsThrough ? this.py.modules.load("django.conf.global_settings") : undefined;
    if (installed instanceof Module) return name === name.toUpperCase() ? installed.attributes.get(name) : undefined;
    return hasUnlistedDefault(name) ? new Unknown(`settings.${name}`, `\`${name}\` has Django's default`) : undefined;
  }

  /** Whether the project sets it. */
  isStated(name: string): boolean {
    return this.module?.attributes.has(name) === true;
  }

  /** The setting where it is known text, else Django's default. */
  text(name: string): string | undefined {
    const value = this.stated(name);
    return typeof value === "string" ? value : undefined;
  }

  /** The known strings of a list. */
  strings(name: string): string[] {
    const { py } = this;
    const contents = py.isolated(() => py.attempt(() => py.contents(this.stated(name) ?? null)));
    return (contents?.items ?? []).map(plain).filter((item) => typeof item === "string");
  }

  get installedApps(): string[] {
    return this.strings("INSTALLED_APPS");
  }

  get useTz(): boolean {
    return this.py.truth(this.stated("USE_TZ") ?? true) ?? true;
  }

  get defaultZone(): Zone {
    const name = this.text("TIME_ZONE");
    const zone = name === undefined ? Zone.UTC : Zone.find(name);
    if (!zone) this.report(`TIME_ZONE is "${name ?? ""}", which names no time zone. UTC stands in.`);
    return zone ?? Zone.UTC;
  }

  /** False where Django's default only stands in for a `TIME_ZONE` that could not be read. */
  get isZoneKnown(): boolean {
    if (this.isStated("TIME_ZONE"))
      return typeof plain(this.py.isolated(() => this.get("TIME_ZONE")) ?? null) === "string";
    return !this.substitution && this.module?.incomplete === undefined;
  }

  /** What every answer takes for granted, where the settings that decide its SQL could not be read. */
  get assumptions(): Assumption[] {
    if (this.substitution) return [this.substitution];
    const unread = new Map<string, string[]>();
    const guessed = ["USE_TZ", "TIME_ZONE", "AUTH_USER_MODEL"].flatMap((name) => {
      const [value, guesses] = this.withGuesses(() => this.get(name));
      const isMissing = this.module?.incomplete !== undefined && !this.module.attributes.has(name);
      const reason = value instanceof Unknown ? value.reason : isMissing && this.module?.incomplete;
      if (reason) unread.set(reason, [...(unread.get(reason) ?? []), name]);
      return reason ? [] : guesses;
    });
    const doubts = Array.from(unread, ([reason, names]) => assumed("unreadSetting", names.join(), reason));
    return [...this.unreadCode, ...doubts, ...guessed];
  }

  /** What is taken for granted where the default zone stands for the current one. */
  get zoneDoubt(): Assumption | undefined {
    // A site runs its middleware.
    if (!this.useTz || this.py.modules.readsThrough) return undefined;
    const paths = this.strings("MIDDLEWARE");
    const key = [this.py.sources.revision, ...paths].join();
    const { middleware } = recorded(this.py.sources, "zone middleware", () =>
      this.zoneSearch?.key === key
        ? this.zoneSearch
        : (this.zoneSearch = { key, middleware: zoneMiddleware(this.py, paths) }),
    );
    return middleware === undefined ? undefined : assuming("zoneNotActivated", middleware, this.defaultZone.toString());
  }

  get databases(): ReadonlyMap<string, Database> {
    const { py, root } = this;
    const likeliestVendor = (): Vendor => this.likeliestVendor;
    const [databases, [guess]] = this.withGuesses(() => {
      const stated = plain(this.get("DATABASES") ?? null);
      return (stated instanceof Dict ? stated.entries() : []).flatMap(([alias, entry]) =>
        typeof alias === "string" ? [[alias, readDatabase(py, root, entry, likeliestVendor)] as const] : [],
      );
    });
    const doubted = (database: Database): Database =>
      guess === undefined
        ? database
        : { doubt: guess.branch ? standIn(`if ${conditionText(guess)}`, database.vendor).doubt : guess, ...database };
    return new Map(databases.map(([alias, database]) => [alias, doubted(database)]));
  }

  /** Good enough to start a database by. It imports nothing, so asking changes no answer. */
  get expectedVendor(): Vendor {
    return plainVendor(this.module?.attributes.peek("DATABASES")) ?? this.likeliestVendor;
  }

  database(alias: string): Database {
    const { databases } = this;
    const found = databases.get(alias) ?? databases.get("default");
    if (found) return found;
    const stated = this.py.isolated(() => this.get("DATABASES"));
    return standIn(stated instanceof Unknown ? stated.reason : "`DATABASES` was not found", this.likeliestVendor);
  }

  /** With django-configurations, the settings are the attributes of a class. */
  private adoptConfiguration(module: Module): void {
    const { py } = this;
    const name = py.environment.get("DJANGO_CONFIGURATION");
    const cls = typeof name === "string" ? module.attributes.get(name) : undefined;
    if (!(cls instanceof Class)) return;
    const configuration = new Instance(cls);
    const names = cls.mro
      .flatMap(({ attributes }) => attributes.names())
      .filter((each) => /^[A-Z][A-Z\d_]*$/.test(each));
    for (const each of names) {
      const found = py.attempt(() => py.getAttribute(configuration, each));
      const value = found instanceof BoundMethod ? py.attempt(() => py.call(found)) : found;
      module.attributes.set(
        each,
        value === undefined ? new Unknown(each, `\`${cls.name}.${each}\` was not followed`) : value,
      );
    }
  }

  /** A result, and the unknown conditions of the settings module that it rests on. */
  private withGuesses<T>(read: () => T): [T, Assumption[]] {
    const { py } = this;
    const isGuess = ({ branch, tag }: Assumption): boolean =>
      !!branch || (this.lacksVariables && tag === "unsetVariable");
    return py.isolated(() => [read(), py.assumptions.filter(isGuess)]);
  }

  private get likeliestVendor(): Vendor {
    return this.installedApps.some((app) => /^django\.contrib\.(postgres|gis)/.test(app)) ? "postgresql" : "sqlite";
  }

  /** For what holds across the project: a doubt about it is the project's problem, not one query's. */
  private stated(name: string): Value | undefined {
    const stored = this.assigned.mentions(name) ? undefined : this.module?.attributes.peek(name);
    if (typeof stored === "string" || typeof stored === "boolean") return stored;
    const value = plain(this.py.isolated(() => this.get(name)) ?? null);
    if (!(value instanceof Unknown)) return value;
    this.report(`The setting ${name} could not be read (${value.reason}), so Django's default stands in.`);
    return this.defaults.get(name);
  }
}
