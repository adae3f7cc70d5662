import { type FileSet, inquire, type Inquiry, isInstalledCode } from "../../python";
import { perProject, type Django } from "../context";
import { sessionOf } from "../live/session";
import { LateChanges, registryOf } from "../models/registry";
import { appsOf } from "./apps";
import { holds, sourceFolders } from "./paths";

type Pattern = Pick<RegExp, "test">;

/** A sign with a word that it has, since a search for that alone is many times quicker. */
type Sign = readonly [word: string, sign: RegExp];

const anyOf = (signs: readonly Sign[]): Pattern => ({
  test: (text) => signs.some(([word, sign]) => text.includes(word) && sign.test(text)),
});

const SIGNS_OF_MODELS: readonly Sign[] = [
  ["register_lookup", /register_lookup/],
  ["class_prepared", /class_prepared/],
  ["_to_class(", /\.(add|contribute)_to_class\(/],
  ["Model", /^class \w+\([^)]*\bModel\b/m],
  [" = models.", /^ {4}\w+ = models\.\w+(Field|Key)\(/m],
];
const CHANGES_MODELS = anyOf(SIGNS_OF_MODELS);
const MODELS_MODULE = /\.models(\.|$)/;
const REGISTERS_LOOKUPS = /register_lookup/;
const LISTENS = /\b(pre|post)_(save|delete)\b|\bm2m_changed\b/;
const CONNECTS = anyOf([
  ["receiver(", /^@(\w+\.)?receiver\(/m],
  [".connect(", /^[\w.]+\.connect\(/m],
]);
const ENLISTS = anyOf([["register", /^@?[\w.]*register/m]]);
const IMPORT = /^(?:from[ \t]+(\.*)([\w.]*)[ \t]+)?import[ \t]+(\([^)]*\)|.*)/gm;
/** `migrate` imports these, so their receivers are connected in a test. */
const MANAGEMENT = /\/management(\/__init__)?\.py$/;
const SEARCH_DEPTH = 6;

function scan(name: string, pattern: Pattern): Inquiry<boolean> {
  return { name, restsOn: "text", answer: (sources, file) => pattern.test(sources.read(file) ?? "") };
}

const DOES_CHANGE_MODELS = scan("changes models", CHANGES_MODELS);
const DOES_REGISTER = scan("registers lookups", REGISTERS_LOOKUPS);
const DOES_LISTEN = scan("listens", LISTENS);
const DOES_ENLIST = scan("enlists", ENLISTS);

/** Asked with the name of the module. */
const IMPORTS: Inquiry<readonly string[]> = {
  name: "imports",
  restsOn: "text",
  answer: (sources, file, module) => importsOf(sources.read(file) ?? "", module, file),
};

const PACKAGE_FILES: FileSet = {
  name: "package files",
  restsOn: "listings",
  answer: (sources, root) =>
    sourceFolders(sources, root, SEARCH_DEPTH)
      .filter((folder) => holds(sources, folder, "__init__.py") && !/\/tests?(\/|$)/.test(folder.slice(root.length)))
      .flatMap((folder) => (sources.list(folder) ?? []).map((name) => `${folder}/${name}`))
      .filter((file) => file.endsWith(".py")),
};

const REGISTERING_FILES: Inquiry<readonly string[]> = {
  name: "registering files",
  restsOn: PACKAGE_FILES,
  admits: DOES_REGISTER.answer,
  answer: (sources, root) =>
    PACKAGE_FILES.answer(sources, root, "").filter((file) => DOES_REGISTER.answer(sources, file, "")),
};

export const EFFECT_INQUIRIES = [
  DOES_CHANGE_MODELS,
  DOES_REGISTER,
  DOES_LISTEN,
  DOES_ENLIST,
  IMPORTS,
  PACKAGE_FILES,
  REGISTERING_FILES,
];

/**
 * Imports are lazy, but some modules are imported for what they do. Those that change models or lookups run at once.
 * Those that connect signals run when a query first needs the receivers, since they import much of a project.
 */
class SideEffects {
  /** The files whose effects the project rests on. */
  readonly ran = new Set<string>();
  /** The modules that were imported and not run, by file. */
  private readonly skipped = new Map<string, string>();
  private readonly seen = new Set<string>();
  private reach: { readonly start: string; readonly revision: number; readonly files: ReadonlySet<string> } | undefined;
  /** Each hover asks about hundreds of files. */
  private readonly searched = new Map<string, { readonly text: string; readonly connects: boolean }>();
  private isStarting = false;
  private hasReceivers = false;
  private hasAllLookups = false;

  constructor(private readonly dj: Django) {}

  /** Runs part of what Django does as it starts. */
  starting(work: () => void): void {
    const { py } = this.dj;
    const before = new Set(py.modules.fromFiles());
    const registry = registryOf(this.dj);
    const { late } = registry;
    registry.late = new LateChanges();
    this.isStarting = true;
    try {
      py.nameLog.during(true, () => py.isolated(work));
    } finally {
      this.isStarting = false;
      registry.late = late;
      for (const module of py.modules.fromFiles()) if (module.file && !before.has(module)) this.ran.add(module.file);
    }
  }

  /** Runs what an `import` would run for its effects, in Python's order. That decides the order of columns and cascades. */
  imported(name: string): void {
    if (this.seen.has(name)) return;
    const { modules, sources } = this.dj.py;
    if (this.isStarting) this.seen.add(name);
    if (name.startsWith("django.")) {
      if (name.endsWith(".models") && appsOf(this.dj).installed.some((app) => `${app.name}.models` === name))
        modules.load(name);
      return;
    }
    if (name.includes(".")) this.imported(name.slice(0, name.lastIndexOf(".")));
    const file = this.fileOf(name);
    if (file === undefined) return;
    // A site runs its own modules as they are imported. To look ahead through them would run others too early.
    if (this.dj.isSite && !isInstalledCode(file)) return;
    const matters = this.isStarting
      ? MODELS_MODULE.test(name) || inquire(sources, DOES_CHANGE_MODELS, file)
      : inquire(sources, DOES_REGISTER, file);
    if (matters) {
      // Outside the import under way, since every result may rest on it.
      this.dj.py.isolated(() => modules.load(name));
      this.ran.add(file);
      return;
    }
    if (!this.isStarting) return;
    this.skipped.set(file, name);
    for (const each of inquire(sources, IMPORTS, file, name)) this.imported(each);
  }

  /** The package of the settings may import modules that import the settings in turn, to add to them. */
  runBesideSettings(settings: string): void {
    const { sources } = this.dj.py;
    const importsIn = (name: string, file = this.fileOf(name)): readonly string[] =>
      file === undefined || isInstalledCode(file) ? [] : inquire(sources, IMPORTS, file, name);
    const packages = settings.split(".").map((_, at, parts) => parts.slice(0, at).join("."));
    for (const name of packages.slice(1).flatMap((each) => importsIn(each))) {
      const file = this.fileOf(name);
      if (file === undefined || isInstalledCode(file)) continue;
      if (importsIn(name, file).includes(settings)) this.dj.py.modules.load(name);
      // An edit may make it import them.
      this.ran.add(file);
    }
  }

  /** Whether a file that hasn't run now says something that should have. */
  nowMatters(file: string): boolean {
    const { sources } = this.dj.py;
    const [text, name] = [sources.read(file) ?? "", this.skipped.get(file)];
    if (this.hasAllLookups && REGISTERS_LOOKUPS.test(text)) return true;
    if (name === undefined) return false;
    const hasEffects = (module: string, source: string): boolean =>
      changesModels(module, source) || LISTENS.test(source);
    const isNewAndMatters = (module: string): boolean => {
      const found = this.seen.has(module) ? undefined : this.fileOf(module);
      return found !== undefined && !this.ran.has(found) && hasEffects(module, sources.read(found) ?? "");
    };
    const matters = this.hasReceivers ? hasEffects : changesModels;
    return matters(name, text) || importsOf(text, name, file).some(isNewAndMatters);
  }

  /** Whether two versions of a file that has run give the same reasons to run it. */
  runsAlike(before: string, after: string): boolean {
    return [CHANGES_MODELS, REGISTERS_LOOKUPS, LISTENS].every(
      (pattern) => pattern.test(before) === pattern.test(after),
    );
  }

  /** Runs the modules that connect signals, among all that Django imports as it starts. */
  loadReceivers(): void {
    if (this.hasReceivers || this.isStarting || this.dj.isSite) return;
    this.hasReceivers = true;
    const { sources } = this.dj.py;
    const apps = appsOf(this.dj);
    this.starting(() => {
      for (const { name } of apps.byLabel.has("admin") ? apps.installed : []) this.imported(`${name}.admin`);
      for (const file of this.skipped.keys()) if (inquire(sources, DOES_LISTEN, file)) this.run(file);
    });
  }

  /** Runs those too that fill a registry, such as a search index. Otherwise a query sees them only once some other has run them. */
  loadRegistries(): void {
    const { sources } = this.dj.py;
    this.starting(() => {
      for (const file of this.skipped.keys())
        if (!isInstalledCode(file) && inquire(sources, DOES_ENLIST, file)) this.run(file);
    });
    this.loadReceivers();
  }

  /** For traced code: also those for other signals, and those that its own file imports. */
  loadEveryReceiver(): void {
    const file = this.dj.py.survey?.file;
    const session = sessionOf(this.dj.py);
    if (this.isStarting || this.dj.isSite || file === undefined || !session || session.hasReceivers) return;
    session.hasReceivers = true;
    this.loadReceivers();
    for (const each of new Set([...this.skipped.keys(), ...this.importedBy(file)]))
      if (this.connects(each)) this.dj.py.modules.loadFile(each);
  }

  private connects(file: string): boolean {
    const text = this.dj.py.sources.read(file) ?? "";
    const known = this.searched.get(file);
    if (known?.text === text) return known.connects;
    const connects = CONNECTS.test(text);
    this.searched.set(file, { text, connects });
    return connects;
  }

  /** Whether a receiver that the import of this file connected is connected for the code under study. */
  counts(importer: string | undefined): boolean {
    const { survey, tracer } = this.dj.py;
    if (this.dj.isSite || importer === undefined || !survey || importer === survey.file || this.ran.has(importer))
      return true;
    if (tracer?.startsAfresh && MANAGEMENT.test(importer)) return true;
    // What only an earlier question happened to import doesn't count.
    return tracer !== undefined && (this.skipped.has(importer) || this.importedBy(survey.file).has(importer));
  }

  /** The project's files that importing one runs. */
  private importedBy(start: string): ReadonlySet<string> {
    const { sources, modules } = this.dj.py;
    if (this.reach?.start === start && this.reach.revision === sources.revision) return this.reach.files;
    const files = new Set([start]);
    for (const file of files) {
      for (const name of importsOf(sources.read(file) ?? "", modules.nameOf(file), file)) {
        const found = name.startsWith("django.") ? undefined : this.fileOf(name);
        if (found !== undefined && !isInstalledCode(found) && !this.ran.has(found) && !this.skipped.has(found))
          files.add(found);
      }
    }
    this.reach = { start, revision: sources.revision, files };
    return files;
  }

  /** Runs each module of the project that registers a lookup, whoever imports it. */
  loadAllLookups(): void {
    if (this.hasAllLookups || this.isStarting) return;
    this.hasAllLookups = true;
    const { sources } = this.dj.py;
    this.starting(() => {
      const files = inquire(sources, REGISTERING_FILES, this.dj.root).filter((file) => !this.ran.has(file));
      for (const file of files) this.run(file);
    });
  }

  private run(file: string): void {
    this.dj.py.modules.loadFile(file);
    this.ran.add(file);
  }

  /** The file of a module of the project, or of a package that may have models. */
  private fileOf(name: string): string | undefined {
    const { modules } = this.dj.py;
    const file = modules.locate(name)?.file;
    return file === undefined || modules.whyDeclined(name) !== undefined ? undefined : file;
  }
}

function changesModels(module: string, text: string): boolean {
  return MODELS_MODULE.test(module) || CHANGES_MODELS.test(text);
}

/** The dotted names that a module's top level may import, without parsing it. */
function importsOf(text: string, importer: string, file: string): string[] {
  const home = importer.split(".").slice(0, file.endsWith("/__init__.py") ? undefined : -1);
  return [...text.matchAll(IMPORT)].flatMap(([, dots, module, list = ""]) => {
    const names = list
      .replace(/#.*/g, "")
      .split(",")
      .flatMap((item) => /[\w.]+/.exec(item)?.[0] ?? []);
    if (dots === undefined) return names;
    const from = [...(dots ? home.slice(0, home.length - dots.length + 1) : []), module].filter(Boolean).join(".");
    return [from, ...names.map((name) => `${from}.${name}`)];
  });
}

export const sideEffectsOf = perProject((dj) => new SideEffects(dj));
