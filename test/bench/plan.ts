import { existsSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { type Counts, type Measure, MEASURES } from "./measures";
import { type Given, isGenerated } from "./subjects";

export const USAGE = `usage: npm run bench -- [FLAG...] [PROJECT[:MEASURE,...]...]

A project is bookshop, library, a site of the conformance checks, a number of models to generate, or the name of a --project.
The default is bookshop, library, django-oscar, each --project, and 1000.
The measures are ${MEASURES.join(", ")}.

  --project NAME=FOLDER,ENV  a project of your own: the folder of its manage.py, and its virtual environment
  --environment NAME=ENV     use this environment for a built-in project, and install nothing
  --only MEASURE,...         take no other measure
  --runs N                   of Django's shell, cold explain, new fields, requests and plans (7)
  --samples N                of hovers and diagnostics (200)
  --edits N                  in the long session that memory is measured over (10000)
  --function-edits N         runs of check after an edit in a function (5)
  --model-edits N            runs of check after a new field (3)
  --check-limit SECONDS      stop a check that takes longer (900)
  --cli FILE                 the build to measure (dist/cli.js)`;

export interface Plan {
  readonly cli: string;
  readonly counts: Counts;
  readonly projects: readonly { readonly name: string; readonly given?: Given; readonly measures: Measure[] }[];
}

const OPTIONS = {
  project: { type: "string", multiple: true },
  environment: { type: "string", multiple: true },
  only: { type: "string", default: MEASURES.join() },
  runs: { type: "string", default: "7" },
  samples: { type: "string", default: "200" },
  edits: { type: "string", default: "10000" },
  "function-edits": { type: "string", default: "5" },
  "model-edits": { type: "string", default: "3" },
  "check-limit": { type: "string", default: "900" },
  cli: { type: "string", default: "dist/cli.js" },
} as const;

function measuresIn(list: string): Measure[] {
  const names = list.split(",");
  const unknown = names.find((name) => !MEASURES.some((measure) => measure === name));
  if (unknown !== undefined) throw new Error(`There is no measure "${unknown}".`);
  return MEASURES.filter((measure) => names.includes(measure));
}

function usualMeasures(name: string, given: Given | undefined): string {
  if (given?.folder !== undefined) return "cold,hover,field,check";
  if (isGenerated(name)) return "memory";
  if (name === "library") return "request";
  return `cold,hover,diagnostics,field${name === "bookshop" ? ",compile,plan" : ""}`;
}

function existing(file: string): string {
  if (!existsSync(file)) throw new Error(`There is no ${file}.`);
  return path.resolve(file);
}

function givenBy(text: string, form: RegExp): [name: string, given: Given] {
  const { name, folder, environment } = form.exec(text)?.groups ?? {};
  if (name === undefined || environment === undefined) throw new Error(`"${text}" does not have its flag's form.`);
  return [name, { folder: folder && existing(folder), environment: existing(environment) }];
}

export function readPlan(): Plan {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const count = (flag: Exclude<keyof typeof OPTIONS, "project" | "environment">, least = 1): number => {
    if (/^\d+$/.test(values[flag]) && Number(values[flag]) >= least) return Number(values[flag]);
    throw new Error(`--${flag} takes a whole number from ${least}.`);
  };
  const own = (values.project ?? []).map((text) =>
    givenBy(text, /^(?<name>\w[\w-]*)=(?<folder>.+),(?<environment>.+)/),
  );
  const environments = (values.environment ?? []).map((text) => givenBy(text, /^(?<name>[\w-]+)=(?<environment>.+)/));
  const known = new Map([...environments, ...own]);
  const only = measuresIn(values.only);
  const usual = ["bookshop", "library", "django-oscar", ...own.map(([name]) => name), "1000"];
  const projects = (positionals.length > 0 ? positionals : usual).map((text) => {
    const [name = "", list] = text.split(":");
    const given = known.get(name) ?? (isGenerated(name) ? known.get("bookshop") : undefined);
    const measures = measuresIn(list ?? usualMeasures(name, given)).filter((measure) => only.includes(measure));
    return { name, given, measures };
  });
  return {
    cli: existing(values.cli),
    counts: {
      runs: count("runs"),
      samples: count("samples"),
      edits: count("edits"),
      functionEdits: count("function-edits", 0),
      modelEdits: count("model-edits", 0),
      checkLimit: count("check-limit"),
    },
    projects: projects.filter(({ measures }) => measures.length > 0),
  };
}
