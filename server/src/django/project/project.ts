import { type Change, changesSameGlobals, isInstalledCode, Sources, type FileReader, unrecorded } from "../../python";
import type { Vendor } from "../../orm/connection";
import type { Django } from "../context";
import { BUILT_IN_FOLDER } from "../built-in-sources";
import { removeLateModels } from "../models/late-models";
import { registryOf } from "../models/registry";
import { siteOf } from "../site/state";
import { appsOf } from "./apps";
import { patchProject } from "./patch";
import { within } from "./paths";
import { chooseEnvironment, setUp, type ProjectOptions, type Setup } from "./setup";
import { sideEffectsOf } from "./side-effects";

/** What a change to a file has outdated. After "functions", all but the results of calling them still holds. */
export type Reach = "nothing" | "functions" | "further";

/** Where most files change the models, loading the project again after each would take too long. */
const MOST_RESTARTS = 10;
const RARELY_IMPORTED = /\/(tests?_\w*|\w*_tests?|tests|(migrations|management\/commands)\/\w+)\.py$/;

/** Whether a module is kept with the models. Built-in sources never change, and native modules keep what they define. */
function isLasting(dj: Django, file: string): boolean {
  return sideEffectsOf(dj).ran.has(file) || file.startsWith(BUILT_IN_FOLDER);
}

/** Whether a module outlasts an edit of another. All those of a site do, since its routes and templates hold on to them. */
function isKept(dj: Django, file: string): boolean {
  return dj.isSite ? dj.py.modules.hasRun(file) : isLasting(dj, file);
}

/** A Django project on disk. It is read on first use, and again after a change to a file that its models rest on. */
export class Project {
  readonly sources: Sources;
  /** The database to compile for instead of the project's own. */
  vendorOverride: Vendor | undefined;
  private loaded: Setup | undefined;
  private restarts = 0;

  constructor(
    readonly root: string,
    reader: FileReader,
    private readonly options: ProjectOptions,
  ) {
    this.sources = new Sources(reader);
  }

  get isLoaded(): boolean {
    return this.loaded !== undefined;
  }

  /** Whether its models are no longer as Django starts with them, since a file that was looked at has changed them. */
  get isPatched(): boolean {
    return this.loaded !== undefined && registryOf(this.loaded.django).late.touched.size > 0;
  }

  /** All that loading depends on, apart from what it reads. It is known without loading. */
  get identity(): string {
    const { root, sources, options } = this;
    const { environment, isMissing } = unrecorded(sources, () => chooseEnvironment(root, sources, options));
    return JSON.stringify([
      root,
      environment,
      isMissing && options.environment,
      options.settingsModule,
      options.djangoVersion,
    ]);
  }

  get setup(): Setup {
    this.loaded ??= setUp(this.root, this.sources, this.options);
    this.loaded.django.vendorOverride = this.vendorOverride;
    return this.loaded;
  }

  get django(): Django {
    return this.setup.django;
  }

  /** Reads a file again, and says how far the difference reaches. */
  changed(path: string): Reach {
    const dj = this.loaded?.django;
    const change = this.sources.refresh(path, dj !== undefined && isKept(dj, path));
    if (!dj) return change.kind === "same" ? "nothing" : "further";
    // A site reads its templates again for each request.
    if (dj.isSite && siteOf(dj).opened.has(path)) return change.kind === "same" ? "nothing" : "functions";
    const outdated = this.outdatedBy(dj, path, change);
    if (outdated === "nothing" || outdated === "functions") return outdated;
    if (outdated === "all") this.loaded = undefined;
    else this.unload(dj, outdated === "users" ? path : undefined);
    return "further";
  }

  /** Forgets the modules that aren't kept: all of them, or those that rest on one file. */
  private unload(dj: Django, path: string | undefined): void {
    const { modules } = dj.py;
    const all = modules.fromFiles().filter(({ file = "" }) => !isKept(dj, file));
    const edited = all.filter(({ file }) => file === path);
    // A model can be reached without its module, and a file can be run without being one.
    const isApart = path !== undefined && !this.isPatched && (edited.length > 0 || !modules.hasRun(path));
    const outdated = isApart ? modules.graph.withDependents(edited, all) : new Set(all);
    modules.unload((module) => outdated.has(module));
  }

  /** "modules" are all that aren't kept, and "users" those of them that rest on the file. */
  private outdatedBy(dj: Django, path: string, change: Change): "nothing" | "functions" | "users" | "modules" | "all" {
    const { kind, before, wasRead, splice } = change;
    const effects = sideEffectsOf(dj);
    if (kind === "same" && wasRead) return "nothing";
    if (before === undefined || kind === "added or removed") {
      if (wasRead || !this.sources.listingAnswers.holdAround(path) || effects.nowMatters(path)) return "all";
      return kind === "same" ? "nothing" : "modules";
    }
    if (!path.endsWith(".py") || path === this.loaded?.settingsSource) return "all";
    const text = this.sources.read(path) ?? "";
    const modules = dj.py.modules.fromFiles().filter(({ file }) => file === path);
    const keepsGlobals = modules.every((module) => changesSameGlobals(module, before, text));
    const hasRun = isKept(dj, path);
    if (hasRun ? !keepsGlobals : effects.nowMatters(path)) return "all";
    if (kind === "inside functions" && keepsGlobals) return "functions";
    if (!hasRun) return "users";
    return splice && effects.runsAlike(before, text) && patchProject(dj, path, splice) ? "modules" : "all";
  }

  /**
   * For the check of one file among many. The result frees what only that file needed, and undoes its changes to the
   * models and to `sys.path`.
   */
  borrow(file: string): () => void {
    const dj = this.django;
    const { modules, usages } = dj.py;
    const [searchPath, before] = [[...modules.searchPath.items], modules.runs];
    const { ran } = sideEffectsOf(dj);
    const [apps, lasting] = [dj.appLabels.length, ran.size];
    return () => {
      const wasPatched = this.isPatched;
      // A module that has come to last meanwhile may hold on to the late models.
      const isRestored = !wasPatched || (ran.size === lasting && dj.py.isolated(() => removeLateModels(dj, apps)));
      if (!isRestored && this.restarts++ < MOST_RESTARTS) {
        this.loaded = undefined;
        this.sources.release(() => false);
        return;
      }
      const { items } = modules.searchPath;
      const hasMoved = items.length !== searchPath.length || items.some((each, at) => each !== searchPath[at]);
      modules.searchPath.items = searchPath;
      // A module that runs twice may register something twice, so only those go that others are unlikely to import.
      const isSpent = (path: string): boolean =>
        hasMoved || (wasPatched && isRestored) || (path === file && RARELY_IMPORTED.test(path));
      modules.unloadSince(before, ({ file: path }) => path !== undefined && isSpent(path) && !isLasting(dj, path));
      usages.forget();
      this.sources.release((path) => modules.hasRun(path));
      this.sources.releaseFunctionsOf(file);
    };
  }

  /** Where the project's own apps and `FIXTURE_DIRS` keep fixtures. The folders may not exist. */
  fixtureFolders(): string[] {
    const { py, settings } = this.django;
    const stated = py.attempt(() => py.iterate(settings.get("FIXTURE_DIRS") ?? null).map((each) => py.str(each))) ?? [];
    const folders = appsOf(this.django)
      .installed.flatMap(({ name }) => py.modules.locate(name)?.folders ?? [])
      .filter((folder) => !isInstalledCode(folder))
      .map((folder) => `${folder}/fixtures`);
    return [...folders, ...stated.filter((each) => typeof each === "string").map((each) => within(this.root, each))];
  }
}
