import { execFileSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import path from "node:path";
import { writeGeneratedProject } from "./generated-project";
import type { QueriedModel } from "./views-file";

const CACHE = path.resolve(".cache/bench");
const BOOKSHOP = path.resolve("test/recorded/bookshop");
const SITES = path.resolve("test/conformance/projects/sites");

/** A project that both sides are measured on. */
export interface Subject {
  readonly name: string;
  readonly root: string;
  readonly settings: string;
  /** The virtual environment. */
  readonly environment: string;
}

export const pythonOf = ({ environment }: Subject): string => path.join(environment, "bin/python");

function install(name: string, requirements: string): string {
  const environment = path.join(CACHE, "environments", name);
  if (!existsSync(environment)) execFileSync("python3", ["-m", "venv", environment]);
  execFileSync(path.join(environment, "bin/pip"), ["install", "-q", "-r", requirements]);
  return environment;
}

/** `name` is "bookshop", the number of models to generate, or one of the sites that the conformance checks install. */
export function prepare(name: string): Subject {
  const root = path.join(CACHE, "projects", name);
  rmSync(root, { recursive: true, force: true });
  if (existsSync(path.join(SITES, name))) {
    cpSync(path.join(SITES, name), root, { recursive: true });
    return { name, root, settings: "site_settings", environment: install(name, path.join(root, "requirements.txt")) };
  }
  const environment = install("bookshop", path.join(BOOKSHOP, "requirements.txt"));
  if (name === "bookshop") {
    cpSync(BOOKSHOP, root, { recursive: true, dereference: true });
    return { name, root, settings: "config.settings", environment };
  }
  if (!/^[1-9]\d*$/.test(name))
    throw new Error(`"${name}" is neither bookshop, a number of models nor one of ${SITES}.`);
  writeGeneratedProject(root, Number(name));
  return { name: `${name} models`, root, settings: "settings", environment };
}

export function askDjango(subject: Subject, ...flags: readonly string[]): unknown {
  const command = [path.resolve("test/bench/django_side.py"), subject.settings, ...flags];
  return JSON.parse(execFileSync(pythonOf(subject), command, { cwd: subject.root, encoding: "utf8" }));
}

export const modelsOf = (subject: Subject): QueriedModel[] => askDjango(subject) as QueriedModel[];
