import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { writeGeneratedProject } from "./generated-project";
import { forkOrderApp } from "./oscar";
import type { QueriedModel } from "./views-file";

const CACHE = path.resolve(".cache/bench");
const BOOKSHOP = path.resolve("test/recorded/bookshop");
const LIBRARY = path.resolve("examples/library");
const SITES = path.resolve("test/conformance/projects/sites");
const NOT_COPIED = new Set([".git", "node_modules", "__pycache__"]);

/** A copy of a project, which both sides are measured on. */
export interface Subject {
  readonly name: string;
  readonly root: string;
  /** The virtual environment. */
  readonly environment: string;
  /** For each process of either side. */
  readonly variables: NodeJS.ProcessEnv & { readonly XDG_CACHE_HOME: string };
}

/** What the user has on disk already. */
export interface Given {
  readonly folder?: string;
  readonly environment?: string;
}

export const pythonOf = ({ environment }: Subject): string => path.join(environment, "bin/python");

function install(name: string, project: string): string {
  const environment = path.join(CACHE, "environments", name);
  const [requirements, installed] = [path.join(project, "requirements.txt"), path.join(environment, "installed.txt")];
  const wanted = readFileSync(requirements, "utf8");
  if (existsSync(installed) && readFileSync(installed, "utf8") === wanted) return environment;
  if (!existsSync(environment)) execFileSync("python3", ["-m", "venv", environment]);
  execFileSync(path.join(environment, "bin/pip"), ["install", "-q", "-r", requirements]);
  writeFileSync(installed, wanted);
  return environment;
}

/** Follows links, so that no edit of the copy reaches the original. */
function copy(folder: string, root: string): void {
  const filter = (file: string): boolean => !NOT_COPIED.has(path.basename(file)) && existsSync(file);
  cpSync(folder, root, { recursive: true, dereference: true, preserveTimestamps: true, filter });
}

/** Writes the project, and gives the way to its environment. */
function write(name: string, root: string): () => string {
  const site = name === "library" ? LIBRARY : path.join(SITES, name);
  if (existsSync(site)) {
    copy(site, root);
    if (name === "django-oscar") forkOrderApp(root);
    return () => install(name, site);
  }
  if (name === "bookshop") copy(BOOKSHOP, root);
  else if (isGenerated(name)) writeGeneratedProject(root, Number(name));
  else throw new Error(`"${name}" is neither bookshop, library, a number of models, a --project nor one of ${SITES}.`);
  return () => install("bookshop", BOOKSHOP);
}

export const isGenerated = (name: string): boolean => /^[1-9]\d*$/.test(name);

/** Without a folder, `name` is "bookshop", "library", a number of models to generate, or a site of the conformance checks. */
export function prepare(name: string, given: Given = {}): Subject {
  const [root, cache] = [path.join(CACHE, "projects", name), path.join(CACHE, "caches", name)];
  for (const folder of [root, cache]) rmSync(folder, { recursive: true, force: true });
  if (given.folder !== undefined) copy(given.folder, root);
  const installed = given.folder === undefined ? write(name, root) : undefined;
  const environment = given.environment ?? installed?.();
  if (environment === undefined) throw new Error(`${name} has no environment.`);
  // Python keeps its bytecode, as it does for a developer, but outside the environment.
  const bytecode = { PYTHONDONTWRITEBYTECODE: undefined, PYTHONPYCACHEPREFIX: path.join(CACHE, "bytecode") };
  const variables = { ...process.env, ...bytecode, XDG_CACHE_HOME: cache };
  return { name: isGenerated(name) ? `${name} models` : name, root, environment, variables };
}

/** Runs a program in the project's root, and gives what it printed. */
export function run(subject: Subject, program: string, flags: readonly string[], input = ""): string {
  return execFileSync(program, flags, {
    cwd: subject.root,
    env: subject.variables,
    encoding: "utf8",
    input,
    stdio: "pipe",
  });
}

export function askDjango(subject: Subject, ...flags: readonly string[]): unknown {
  const manage = readFileSync(path.join(subject.root, "manage.py"), "utf8");
  const settings = /DJANGO_SETTINGS_MODULE["'],\s*["']([\w.]+)/.exec(manage)?.[1];
  if (settings === undefined) throw new Error("manage.py names no settings module.");
  return JSON.parse(run(subject, pythonOf(subject), [path.resolve("test/bench/django_side.py"), settings, ...flags]));
}

export const modelsOf = (subject: Subject): QueriedModel[] => askDjango(subject) as QueriedModel[];
