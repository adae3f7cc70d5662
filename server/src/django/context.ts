import type { Connection, Vendor } from "../orm/connection";
import { type Release, releaseOf } from "../orm/releases";
import { compiledOnlyDoubt, DIALECTS } from "../orm/dialects/dialects";
import { Schema } from "../orm/schema/schema";
import { CLOCK, Interpreter, TimeZone, type Host, type Members, type Sources } from "../python";
import type { DateTime } from "../values/datetime";
import { Zone } from "../values/zone";
import { BUILT_IN_FOLDER } from "./built-in-sources";
import { unfilledHooks } from "./hooks";
import type { Environment } from "./project/environment";
import { Settings } from "./project/settings";
import { type DjangoVersion, followedSeries, usesPsycopg2, versionDoubt } from "./project/version";
import { Duration } from "../values/duration";
import { sessionOf } from "./live/session";
import { type Assumption, assuming } from "../values/assumptions";

interface ConnectionOptions {
  /** The key in `DATABASES`. */
  readonly database?: string;
  readonly vendor?: Vendor;
  readonly version?: number;
  /** The zone that was activated, if any. */
  readonly zone?: Zone;
  readonly assume: (assumption: Assumption) => void;
}

/** What is known of a project before any of its code runs. */
interface ProjectFacts {
  /** The project's folder. */
  readonly root: string;
  readonly environment: Environment | undefined;
  readonly version: DjangoVersion | undefined;
}

const byInterpreter = new WeakMap<Interpreter, Django>();

/** One project's Django: its interpreter, settings and models. */
export class Django implements ProjectFacts {
  readonly root: string;
  readonly environment: Environment | undefined;
  readonly version: DjangoVersion | undefined;
  readonly release: Release;
  /** What answers take for granted about the version. */
  readonly versionDoubt: Assumption | undefined;
  readonly py: Interpreter;
  readonly settings: Settings;
  readonly hooks = unfilledHooks();
  /** What could not be read, for the user. */
  readonly problems: string[] = [];
  /** App labels in the order of `INSTALLED_APPS`. */
  readonly appLabels: string[] = [];
  /** The database to compile for instead of the project's own. */
  vendorOverride: Vendor | undefined;
  private readonly host: Host;
  private readonly hasPsycopg2: boolean;

  private madeSchema: Schema | undefined;

  constructor(
    { root, environment, version }: ProjectFacts,
    sources: Sources,
    /** What an evaluation starts with: the time in UTC, and the current zone where it isn't the default one. */
    public clock: { readonly now: DateTime; readonly zone?: Zone; readonly isMidMonth?: boolean },
  ) {
    this.root = root;
    this.environment = environment;
    this.version = version;
    this.hasPsycopg2 = usesPsycopg2(sources, root, environment);
    this.versionDoubt = versionDoubt(version);
    this.release = { ...releaseOf(followedSeries(version)), isGuess: this.versionDoubt !== undefined };
    this.host = {
      now: () => this.now,
      localZone: () => this.settings.defaultZone,
      isSupplied: (path) => path.startsWith(BUILT_IN_FOLDER),
    };
    this.py = new Interpreter(sources, this.host);
    this.settings = new Settings(this.py, root, version?.number ?? this.release.series, (problem) =>
      this.report(problem),
    );
    byInterpreter.set(this.py, this);
  }

  get schema(): Schema {
    if (this.madeSchema) return this.madeSchema;
    const { useTz, defaultZone, installedApps } = this.settings;
    return (this.madeSchema = new Schema({
      useTz,
      defaultZone,
      release: this.release,
      apps: this.appLabels,
      blankIsNull: () => DIALECTS[this.vendor()].blankIsNull === true,
      postgresLookups: installedApps.some((app) => app.startsWith("django.contrib.postgres")),
    }));
  }

  /** Whether it is a running site, which reads all but the ORM from the environment. */
  get isSite(): boolean {
    return this.py.modules.readsThrough;
  }

  /** What `timezone.now()` returns, in UTC. */
  get now(): DateTime {
    if (!this.py.evaluation.now) this.py.sources.ledger?.note(CLOCK, this.clock.isMidMonth ? "month" : "hour");
    return this.instant;
  }

  private get instant(): DateTime {
    const { now } = this.py.evaluation;
    const session = sessionOf(this.py);
    const passed = session?.isTicking && session.statements > 0 && new Duration(BigInt(session.statements));
    return now ?? (passed ? this.clock.now.plus(passed) : this.clock.now);
  }

  /** The zone of `timezone.activate` or `timezone.override`. */
  get activeZone(): Zone | undefined {
    const active = this.py.evaluation.context?.get("zone");
    return active === undefined ? this.clock.zone : active instanceof TimeZone ? active.zone : undefined;
  }

  set activeZone(zone: Zone | undefined) {
    this.py.evaluation.context?.set("zone", zone ? new TimeZone(zone) : null);
  }

  get currentZone(): Zone {
    const doubt = this.activeZone ? undefined : this.settings.zoneDoubt;
    if (doubt) this.py.assume(doubt);
    return this.activeZone ?? this.settings.defaultZone;
  }

  vendor(database = "default"): Vendor {
    return this.vendorOverride ?? this.settings.database(database).vendor;
  }

  connection({ database = "default", vendor, version, zone, assume }: ConnectionOptions): Connection {
    const { useTz, defaultZone } = this.settings;
    const stated = this.settings.database(database);
    for (const assumption of this.settings.assumptions) assume(assumption);
    if (stated.doubt && !vendor && !this.vendorOverride) assume(stated.doubt);
    if (this.versionDoubt !== undefined) assume(this.versionDoubt);
    const doubt = compiledOnlyDoubt(vendor ?? this.vendor(database), version, this.release.series);
    if (doubt) assume(doubt);
    if (this.hasPsycopg2 && DIALECTS[vendor ?? this.vendor(database)].usesPsycopg) assume(assuming("psycopg2"));
    const { session, sessionDoubt } = (vendor ?? this.vendor(database)) === stated.vendor ? stated : {};
    if (sessionDoubt) assume(sessionDoubt);
    return {
      session,
      useTz,
      defaultZone,
      release: this.release,
      vendor: vendor ?? this.vendor(database),
      version,
      activeZone: zone ?? defaultZone,
      zoneDoubt: zone ? undefined : () => this.settings.zoneDoubt,
      storageZone: useTz ? (stated.zone ?? Zone.UTC) : defaultZone,
      now: this.instant,
      assume,
    };
  }

  /** Adds names to native modules. `members` runs when a module is first imported. */
  define(modules: string | readonly string[], members: () => Members): void {
    let made: Members | undefined;
    for (const name of [modules].flat()) this.py.modules.define(name, () => (made ??= members()));
  }

  /** Adds answers to the evaluator's questions. Earlier ones are asked first. */
  extendHost(added: Omit<Host, "now" | "localZone">): void {
    type Answer = (...question: unknown[]) => unknown;
    const host = this.host as unknown as Record<string, Answer | undefined>;
    for (const [name, answer] of Object.entries(added as Record<string, Answer>)) {
      const earlier = host[name];
      host[name] = (...question) => {
        const found = earlier?.(...question);
        return found === undefined ? answer(...question) : found;
      };
    }
  }

  /** Adds the likely cause to a reason that speaks of a missing module. */
  withCause(reason: string): string {
    const isExplained = !this.environment && /module `.*` was not found$/.test(reason);
    return isExplained ? `${reason}, and the project has no virtual environment to read it from` : reason;
  }

  report(problem: string): void {
    this.py.sources.ledger?.report(problem);
    if (!this.problems.includes(problem)) this.problems.push(problem);
  }
}

export function djangoOf(py: Interpreter): Django {
  const dj = byInterpreter.get(py);
  if (!dj) throw new Error("This interpreter belongs to no Django project.");
  return dj;
}

/** Makes a thing once for each project, on first use. Python code may change native classes, so projects share none. */
export function perProject<T extends object>(make: (dj: Django) => T): (dj: Django) => T {
  const made = new WeakMap<Django, T>();
  return (dj) => {
    let thing = made.get(dj);
    if (!thing) made.set(dj, (thing = dj.py.isolated(() => make(dj))));
    return thing;
  };
}
