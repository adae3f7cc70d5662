import type { Vendor } from "../../orm/connection";
import { List, type Sources, unrecorded } from "../../python";
import { assuming } from "../../values/assumptions";
import type { DateTime } from "../../values/datetime";
import { AREAS } from "../areas";
import { Django } from "../context";
import { installModelLibraries } from "../libraries/apps";
import { registryOf } from "../models/registry";
import { installBareRoutes } from "../site/bare-routes";
import { completeSite, installSite, prepareSite } from "../site/install";
import { appsOf } from "./apps";
import { type Environment, environmentAt, findEnvironment, type Shell, systemEnvironment } from "./environment";
import { findEntryPoint, packagesWithModels, settingsCandidates, variantsOf, type Candidate } from "./find-settings";
import { installedPackages } from "./installed";
import { holds, parentOf } from "./paths";
import { sideEffectsOf } from "./side-effects";
import { reportSourceProblems } from "./source-problems";
import { findDjangoVersion } from "./version";

export interface ProjectOptions {
  /** A dotted name, instead of the one that the project's files give. */
  readonly settingsModule?: string;
  /** A virtual environment's folder or interpreter, instead of the one found beside the project. */
  readonly environment?: string;
  /** The interpreter that the editor has chosen. Unlike `environment`, it is no problem if it has no packages. */
  readonly interpreter?: string;
  /** A version of Django, such as `6.0`, instead of the one that the project's files give. */
  readonly djangoVersion?: string;
  /** Reads the rest of Django from the environment, so that requests can be followed. */
  readonly isSite?: boolean;
  readonly shell?: Shell;
  readonly now: DateTime;
  /** Whether `now` stands for the whole month. */
  readonly isMidMonth?: boolean;
  /** Told which database the project seems to use, before its models are read. */
  readonly expect?: (vendor: Vendor) => void;
  /** Told of each error that is a bug of ours. */
  readonly fault?: (error: unknown) => void;
}

/** A project as `django.setup()` leaves it. */
export interface Setup {
  readonly django: Django;
  /** Where the name of the settings module came from. */
  readonly settingsSource: string | undefined;
}

const ALWAYS_INSTALLED = ["django.contrib.contenttypes", "django.contrib.auth"];

/** The environment that packages are read from, and whether the one that the options name is missing. */
export function chooseEnvironment(
  root: string,
  sources: Sources,
  options: ProjectOptions,
): { readonly environment: Environment | undefined; readonly isMissing: boolean } {
  const home = parentOf(findEntryPoint(sources, root) ?? "") ?? root;
  const chosen = options.environment ?? options.interpreter;
  const stated = chosen === undefined ? undefined : environmentAt(sources, chosen, options.shell);
  // The editor may have chosen a system Python that knows nothing of this project.
  const environment = stated?.djangoVersion
    ? stated
    : (findEnvironment(sources, home, options.shell) ?? fittingSystem(sources, home, options.shell) ?? stated);
  return { environment, isMissing: Boolean(options.environment) && !stated };
}

/** Never throws: what goes wrong is among the problems, and what was read until then stays. */
export function setUp(root: string, sources: Sources, options: ProjectOptions): Setup {
  sources.listingAnswers.clear();
  const script = findEntryPoint(sources, root);
  const home = parentOf(script ?? "") ?? root;
  // The choice is a part of `Project.identity`, so results need not rest on how it was made.
  const { environment, isMissing } = unrecorded(sources, () => chooseEnvironment(root, sources, options));
  const { djangoVersion: number, now, isMidMonth } = options;
  const version =
    number === undefined ? findDjangoVersion(sources, home, environment) : { number, source: "Querysight's options" };
  const django = new Django({ root, environment, version }, sources, { now, isMidMonth });
  if (options.fault) django.extendHost({ fault: options.fault });
  if (options.environment && isMissing) {
    django.report(`There is no Python environment with packages at ${options.environment}.`);
  }
  const { py } = django;
  const own = [home, root].flatMap((folder) => (holds(sources, folder, "src") ? [folder, `${folder}/src`] : [folder]));
  py.modules.searchPath.items.push(...new Set(own), ...(environment?.searchPath ?? []));
  const isSite = options.isSite === true && environment?.djangoVersion !== undefined;
  if (isSite) prepareSite(django);
  for (const install of AREAS) install(django);
  if (isSite) installSite(django);
  else if (options.isSite) installBareRoutes(django);

  const effects = sideEffectsOf(django);
  let settingsSource: string | undefined;
  try {
    django.extendHost(installedPackages(django));
    effects.starting(() => {
      settingsSource = loadSettings(django, script, options.settingsModule)?.source;
      options.expect?.(django.settings.expectedVendor);
      if (isSite) completeSite(django);
      installModelLibraries(django);
      django.extendHost({
        imported: (name) => effects.imported(name),
        isUsualName: (name) => appsOf(django).containing(name)?.isInstalled === true,
      });
      django.schema.lookups.loadMore = () => effects.loadAllLookups();
      appsOf(django).populate();
      appsOf(django).ready();
      registryOf(django).finishLoading();
    });
    reportSourceProblems(django, effects.ran);
  } catch (error) {
    django.report(`Reading the project stopped early: ${py.reasonFor(error)}`);
    django.schema.incomplete ??= "the project was not read to the end";
  }
  return { django, settingsSource };
}

/** The system's Django may be there for something else, so it counts only where it is the series that the project names. */
function fittingSystem(sources: Sources, home: string, shell: Shell | undefined): Environment | undefined {
  const system = systemEnvironment(sources, shell);
  if (system?.djangoVersion === undefined) return undefined;
  const series = (version = ""): string => version.split(".", 2).join(".");
  return series(findDjangoVersion(sources, home, undefined)?.number) === series(system.djangoVersion)
    ? system
    : undefined;
}

function loadSettings(dj: Django, script: string | undefined, chosen: string | undefined): Candidate | undefined {
  const missing: string[] = [];
  const load = (candidate: Candidate): boolean => {
    if (dj.settings.load(candidate.module)) {
      sideEffectsOf(dj).runBesideSettings(candidate.module);
      return true;
    }
    missing.push(`\`${candidate.module}\`, named in ${candidate.source.replace(`${dj.root}/`, "")}, was not found`);
    return false;
  };
  const candidates = settingsCandidates(dj, script);
  // The first step runs manage.py, which may add to the search path.
  const first = candidates.next();
  const stated = chosen === undefined ? [] : [{ module: chosen, source: "Querysight's options" }];
  let found = [...stated, ...(first.done ? [] : [first.value])].find(load);
  for (let next = first; !found && !next.done;) {
    next = candidates.next();
    if (!next.done && load(next.value)) found = next.value;
  }
  const isEmpty = (): boolean => !found || !dj.settings.isStated("INSTALLED_APPS");
  const named = found ?? (first.done ? undefined : first.value);
  const variants = named && chosen === undefined && isEmpty() ? variantsOf(dj, named.module) : [];
  if (found && variants.length > 0) missing.push(`\`${found.module}\` sets no INSTALLED_APPS that could be read`);
  for (const variant of variants) if (isEmpty() && load(variant)) found = variant;
  const [firstMissing] = missing.map((problem) => `settings module ${problem}`);
  if (firstMissing !== undefined) {
    dj.report(`The ${firstMissing}.`);
    dj.settings.substitution = assuming(
      "standInSettings",
      found ? `\`${found.module}\`` : "Django's defaults",
      `the ${firstMissing}`,
    );
  }
  if (!found) {
    dj.report("No settings were found, so Django's defaults stand in, with every package that has models.");
    dj.settings.substitution ??= assuming("standInSettings", "Django's defaults", "no settings module was found");
  }
  if (dj.settings.installedApps.length === 0) {
    if (found) dj.settings.doubt(`no INSTALLED_APPS could be read in \`${found.module}\``);
    dj.settings.assigned.set("INSTALLED_APPS", new List([...ALWAYS_INSTALLED, ...packagesWithModels(dj)]));
  }
  const more = dj.py.attempt(() => dj.py.contents(dj.settings.get("INSTALLED_APPS") ?? null));
  if (more && (more.more !== undefined || more.items.length > dj.settings.installedApps.length)) {
    dj.report("Part of INSTALLED_APPS could not be read.");
    dj.schema.incomplete = "part of `INSTALLED_APPS` could not be read";
  }
  return found;
}
