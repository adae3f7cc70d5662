import { GLOBAL_CHANGES, HOLDS, IS_FOLDER } from "./inquiries";
import { ImportGraph } from "./import-graph";
import type { Interpreter } from "./interpreter";
import { inquire, type Reading, recorded } from "./ledger";
import { List } from "./objects/containers";
import { NameReads } from "./objects/name-log";
import type { Members } from "./objects/native";
import { Module, Unknown, type Value } from "./objects/value";
import { ownAttribute } from "./runtime/attributes";
import { executeBlock } from "./runtime/execute";
import { Frame } from "./runtime/frame";
import { doubtChangingGlobals, globalsWithParts } from "./runtime/globals";
import { absoluteName } from "./runtime/imports";
import { isInstalledCode, packageOf } from "./runtime/libraries";
import { bindOnUse } from "./runtime/on-use";
import { isReadFromSource } from "./stdlib/from-source";
import { sharesScope, statementsIn } from "./syntax/walk";

interface Location {
  readonly file?: string;
  readonly folders: readonly string[];
}

/** Something that is worked out once, with what was read for it. Each use must include that. */
interface Memo<Kept> {
  readonly kept: Kept;
  readonly reading: Reading | undefined;
}

/** What was worked out from the search path and the folders' listings. */
interface Layout {
  readonly searchPath: readonly Value[];
  readonly revision: number;
  readonly sealed: number;
  readonly roots: readonly string[];
  readonly locations: Map<string, Memo<Location | undefined>>;
  readonly names: Map<string, Memo<string>>;
}

const MAX_NESTED_IMPORTS = 100;
/** Python's own modules do without these compiled ones where they are missing. */
const DISPENSABLE = /^(_collections|_winapi|msvcrt|nt|posix|winreg)$/;

function parentOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf(".")));
}

function areSame(a: readonly Value[], b: readonly Value[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Finds, runs and keeps modules. */
export class Modules {
  /** `sys.path`. */
  readonly searchPath = new List();
  private readonly loaded = new Map<string, Memo<Module> & { readonly run?: number }>();
  private readonly natives = new Map<string, (() => Members)[]>();
  private readonly sealed = new Set<string>();
  private known: Layout | undefined;
  private running = 0;
  /** Counts the runs of modules. */
  runs = 0;
  private readonly filesRun = new Set<string>();

  readonly graph = new ImportGraph();

  /** Set once installed files complete the native modules. `library` is the folder of Python's own. */
  private through: { readonly library: string | undefined } | undefined;
  /** For each native module that was completed: the run of its file, if it has one, and what that imports with `*`. */
  private readonly completed = new Map<Module, { readonly frame?: Frame; readonly starred: readonly string[] }>();

  constructor(private readonly py: Interpreter) {}

  /** From now on, what no native module supplies is read from the package that it stands in for. */
  readThrough(library: string | undefined): void {
    this.through = { library };
    this.known = undefined;
  }

  get readsThrough(): boolean {
    return this.through !== undefined;
  }

  /** Gives up the native modules that `which` picks, so that they are read from disk. */
  undefine(which: (name: string) => boolean): void {
    for (const name of this.natives.keys()) {
      if (!which(name)) continue;
      this.natives.delete(name);
      this.sealed.delete(name);
      this.loaded.delete(name);
    }
  }

  /** The frame in which the file of a native module supplies the names that it lacks. */
  completion(module: Module): Frame | undefined {
    const { py, through, completed } = this;
    if (!through || completed.has(module)) return completed.get(module)?.frame;
    const file = this.locate(module.name)?.file;
    const source = file === undefined ? undefined : py.sources.parse(file);
    const frame = source && new Frame(py, "module", source, module, module.attributes);
    const starred = [...statementsIn(source?.body ?? [], sharesScope)].flatMap((node) =>
      node.kind === "importFrom" && node.names === "*" ? [absoluteName(node, module)] : [],
    );
    completed.set(module, { frame, starred });
    if (frame) bindOnUse(frame.source.body, frame);
    return frame;
  }

  /** Supplies a module natively. Several factories for one name add up. Nothing under it is read from disk. */
  define(name: string, members: () => Members): void {
    this.natives.set(name, [...(this.natives.get(name) ?? []), members]);
    const parent = parentOf(name);
    if (!parent) this.sealed.add(name);
    else if (!this.natives.has(parent)) this.define(parent, () => ({}));
  }

  /** Supplies one module of a package whose others are read from disk. */
  replace(name: string, members: () => Members): void {
    // A site is read exactly, so its packages can be followed as they are.
    if (this.through) return;
    this.natives.set(name, [members]);
  }

  /** The module, run once. One that can't be found is unknown. Each use must come through here, to be recorded. */
  load(name: string): Module | Unknown {
    const found = this.find(name);
    if (found instanceof Module) this.graph.noteUse(found);
    return found;
  }

  private find(name: string): Module | Unknown {
    const known = this.use(this.loaded.get(name));
    if (known) return known;
    const factories = this.natives.get(name);
    if (factories) return this.loadNative(name, factories);
    const location = this.locate(name);
    if (!location) {
      const top = packageOf(name);
      const reason =
        this.sealed.has(top) || this.isOfPython(top)
          ? `\`${name}\` is not modelled`
          : `the module \`${name}\` was not found`;
      return new Unknown(name, reason, { imported: name });
    }
    if (this.running >= MAX_NESTED_IMPORTS) {
      return new Unknown(name, `imports are nested more than ${MAX_NESTED_IMPORTS} deep`, { failed: true });
    }
    const declined = this.whyDeclined(name);
    if (declined !== undefined) return new Unknown(name, declined, { imported: name });
    // A package may import the module in turn, and in an order that matters.
    if (parentOf(name)) this.load(parentOf(name));
    return this.use(this.loaded.get(name)) ?? this.run(name, location);
  }

  private isOfPython(top: string): boolean {
    const library = this.through?.library;
    return library !== undefined && [top, `${top}.py`].some((each) => inquire(this.py.sources, HOLDS, library, each));
  }

  /** Why a module that was found is left unread. */
  whyDeclined(name: string): string | undefined {
    const { sources, host } = this.py;
    return recorded(sources, `package ${packageOf(name)}`, () => host.declines?.(name));
  }

  /** The module that a file is, whether or not it can be imported. */
  loadFile(path: string): Module {
    const name = this.nameOf(path);
    const found = this.locate(name)?.file === path ? this.load(name) : this.use(this.loaded.get(path));
    if (found instanceof Module) return found;
    return this.run(name, { file: path, folders: [] }, path);
  }

  /** Runs a file as a script. */
  runAsMain(path: string): Module {
    return this.run("__main__", { file: path, folders: [] });
  }

  /** Runs a file in the namespace of a module, as `exec` does. */
  runIn(module: Module, path: string): void {
    const source = this.py.sources.parse(path);
    this.filesRun.add(path);
    if (source) executeBlock(source.body, new Frame(this.py, "module", source, module, module.attributes));
  }

  /** A module for a file, with nothing run in it yet. */
  blank(path: string, name = this.nameOf(path), folders = this.locate(name)?.folders ?? []): Module {
    const module = new Module(name, path, folders);
    module.attributes.set("__name__", name);
    module.attributes.set("__file__", path);
    module.attributes.set("__package__", folders.length > 0 ? name : parentOf(name));
    return module;
  }

  /** The dotted name of a file, from the nearest folder of the search path that it can be imported from. */
  nameOf(path: string): string {
    const { names } = this.layout;
    let memo = names.get(path);
    if (!memo) names.set(path, (memo = this.memo("names", () => this.dottedName(path))));
    return this.use(memo);
  }

  private dottedName(path: string): string {
    const stem = path.replace(/(\/__init__)?\.py$/, "");
    const roots = this.layout.roots.filter((root) => stem.startsWith(`${root}/`));
    const isPackage = (root: string): boolean => inquire(this.py.sources, HOLDS, root, "__init__.py");
    const names = roots
      .sort((a, b) => Number(isPackage(a)) - Number(isPackage(b)) || b.length - a.length)
      .map((root) => stem.slice(root.length + 1).replaceAll("/", "."));
    return names.find((name) => this.py.host.isUsualName?.(name)) ?? names[0] ?? stem.slice(stem.lastIndexOf("/") + 1);
  }

  locate(name: string): Location | undefined {
    const { locations } = this.layout;
    let memo = locations.get(name);
    if (!memo) locations.set(name, (memo = this.memo(`location ${name}`, () => this.search(name))));
    return this.use(memo);
  }

  private search(name: string): Location | undefined {
    const { sources } = this.py;
    const parent = parentOf(name);
    const own = parent ? undefined : this.rootsFor(name);
    const last = name.slice(parent ? parent.length + 1 : 0);
    const portions: string[] = [];
    for (const folder of own ?? this.locate(parent)?.folders ?? []) {
      const path = `${folder}/${last}`;
      const isFolder = inquire(sources, HOLDS, folder, last) && inquire(sources, IS_FOLDER, path);
      if (isFolder && inquire(sources, HOLDS, path, "__init__.py"))
        return { file: `${path}/__init__.py`, folders: [path] };
      if (inquire(sources, HOLDS, folder, `${last}.py`)) return { file: `${path}.py`, folders: [] };
      if (isFolder) portions.push(path);
    }
    return portions.length > 0 ? { folders: portions } : undefined;
  }

  private rootsFor(name: string): readonly string[] {
    const { through, sealed, layout } = this;
    if (through?.library !== undefined && isReadFromSource(name)) return [through.library];
    return through || !sealed.has(name) ? layout.roots : [];
  }

  /** Whether it is absent from a package that was found, or its package from an environment that is known in full. */
  isSurelyMissing(name: string): boolean {
    const top = name.split(".")[0] ?? name;
    if (this.natives.has(name) || this.locate(name)) return false;
    if (this.through && DISPENSABLE.test(top)) return true;
    if (this.sealed.has(top)) return this.locate(top) !== undefined;
    return this.locate(top) !== undefined || this.py.host.isAbsent?.(top) === true;
  }

  attributeOf(module: Module, name: string): Value | undefined {
    const own = module.attributes.get(name);
    if (own !== undefined) return own;
    const dotted = `${module.name}.${name}`;
    if (this.natives.has(dotted) || (module.folders.length > 0 && this.locate(dotted))) return this.load(dotted);
    if (name === "__dict__") return ownAttribute(this.py, module, name);
    if (name === "__path__") return new List([...module.folders]);
    if (this.natives.has(module.name)) return this.completedAttribute(module, name);
    const hook = module.attributes.get("__getattr__");
    if (hook !== undefined) return this.py.call(hook, [name]);
    return module.incomplete ? new Unknown(dotted, module.incomplete) : undefined;
  }

  private completedAttribute(module: Module, name: string): Value | undefined {
    const dotted = `${module.name}.${name}`;
    if (!this.completion(module)) return new Unknown(dotted, `\`${dotted}\` is not modelled`, { imported: dotted });
    let found = module.attributes.get(name);
    for (const from of this.completed.get(module)?.starred ?? [])
      if (found === undefined) found = this.py.findAttribute(this.load(from), name);
    return found;
  }

  /** The modules read from files so far. */
  fromFiles(): Module[] {
    return Array.from(this.loaded.values(), ({ kept }) => kept).filter((module) => module.file !== undefined);
  }

  /** Forgets modules, so that they run again when next used. */
  unload(which: (module: Module) => boolean): void {
    for (const [key, { kept }] of this.loaded) if (!this.natives.has(key) && which(kept)) this.loaded.delete(key);
  }

  /** As `unload`, among those that were run after `runs` had this value. */
  unloadSince(runs: number, which: (module: Module) => boolean): void {
    for (const [key, { kept, run = 0 }] of runs < this.runs ? this.loaded : []) {
      if (run <= runs || !which(kept)) continue;
      this.loaded.delete(key);
      this.filesRun.delete(kept.file ?? "");
    }
  }

  /** Whether classes and functions may have been made from a file's syntax tree. */
  hasRun(path: string): boolean {
    return this.filesRun.has(path);
  }

  private memo<Kept>(name: string, work: () => Kept): Memo<Kept> {
    const { sources } = this.py;
    return { kept: recorded(sources, name, work), reading: sources.ledger?.reading(name) };
  }

  private use<Kept>(memo: Memo<Kept>): Kept;
  private use<Kept>(memo: Memo<Kept> | undefined): Kept | undefined;
  private use<Kept>(memo: Memo<Kept> | undefined): Kept | undefined {
    if (memo?.reading) this.py.sources.ledger?.include(memo.reading);
    return memo?.kept;
  }

  private get layout(): Layout {
    const { known } = this;
    const { items } = this.searchPath;
    const revision = this.py.sources.layout;
    const sealed = this.sealed.size;
    if (known?.revision === revision && known.sealed === sealed && areSame(known.searchPath, items)) return known;
    const roots = items.filter((each) => typeof each === "string").map((root) => root.replace(/\/$/, ""));
    return (this.known = { searchPath: [...items], revision, sealed, roots, locations: new Map(), names: new Map() });
  }

  private loadNative(name: string, factories: readonly (() => Members)[]): Module {
    return this.py.isolated(() => {
      const { file, folders } = (this.through && this.locate(name)) ?? {};
      const module = new Module(name, undefined, folders);
      module.attributes.set("__name__", name);
      if (file !== undefined) module.attributes.set("__file__", file);
      this.loaded.set(name, { kept: module, reading: undefined });
      for (const factory of factories) for (const entry of Object.entries(factory())) module.attributes.set(...entry);
      return module;
    });
  }

  private run(name: string, location: Location, key = name): Module {
    const { py } = this;
    const { ledger } = py.sources;
    if (!ledger) return py.isolated(() => this.execute(name, location, key, undefined));
    const reading = ledger.reading(`module ${key}`);
    ledger.include(reading);
    return py.isolated(() => ledger.into(reading, () => this.execute(name, location, key, reading)));
  }

  private execute(name: string, { file, folders }: Location, key: string, reading: Reading | undefined): Module {
    const { py } = this;
    const source = file === undefined ? undefined : py.sources.parse(file);
    if (reading && key === name) this.traceWayTo(name);
    const module = file === undefined ? new Module(name, file, folders) : this.blank(file, name, folders);
    module.attributes.set("__name__", name);
    this.loaded.set(key, { kept: module, reading, run: ++this.runs });
    if (file !== undefined) this.filesRun.add(file);
    if (file === undefined && folders.some((folder) => this.isCompiled(folder)))
      module.incomplete = `\`${name}\` is compiled`;
    if (py.nameLog.isOn) module.attributes.reads = new NameReads(py.nameLog);
    py.evaluation.importing = file;
    this.running++;
    try {
      const frame = source && new Frame(py, "module", source, module, module.attributes);
      this.graph.during(module, py.evaluation, () => frame?.execute(frame.source.body));
    } finally {
      this.running--;
    }
    py.host.ran?.(module);
    // Where everything is read, all that changes a global is followed too.
    if (!source || this.through || py.host.isSupplied?.(source.path)) return module;
    py.nameLog.during(false, () => {
      py.sources.ledger?.note(GLOBAL_CHANGES, source.path, globalsWithParts(module).join(" "));
      doubtChangingGlobals(module, source);
    });
    return module;
  }

  /** Whether a folder only holds the type stubs of a compiled module. */
  private isCompiled(folder: string): boolean {
    const slash = folder.lastIndexOf("/");
    const isIt = (entry: string): boolean =>
      entry.startsWith(`${folder.slice(slash + 1)}.`) && /\.(so|pyd)$/.test(entry);
    const parent = folder.slice(0, slash);
    return isInstalledCode(parent) && ((this.py.sources.list(parent) ?? []).some(isIt) || this.isCompiled(parent));
  }

  /** Later imports skip the steps that led to a module, and still rest on them. */
  private traceWayTo(name: string): void {
    if (!this.locate(name)) return;
    this.whyDeclined(name);
    this.use(this.loaded.get(parentOf(name)));
  }
}
