import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { SERIES } from "../../server/src/orm/releases";
import { ROOT } from "../support/build";
import { jsonLines } from "../support/cli";
import type { Case } from "./compare";

const RECORDED = path.join(ROOT, "test/recorded");

export function namesIn(...folder: string[]): string[] {
  return existsSync(path.join(...folder)) ? readdirSync(path.join(...folder)).sort() : [];
}

/** The oldest is recorded whole, and each later one where it differs from the one before. */
const [OLDEST, ...LATER] = SERIES;

function recordingsOf(project: string, vendor: string, series: string) {
  const root = path.join(RECORDED, project);
  const layers = [
    path.join(root, "expected", vendor),
    ...LATER.filter((each) => each <= series).map((each) => path.join(root, "versions", each, vendor)),
  ];
  const files = [...new Set(layers.flatMap((folder) => namesIn(folder)))].map((name) => {
    const stem = path.basename(name, ".jsonl");
    const stored = layers.map((folder) => path.join(folder, name)).filter(existsSync);
    const latest = new Map(
      stored.flatMap((file) => jsonLines<Case>(readFileSync(file, "utf8"))).map((each) => [each.line, each]),
    );
    const cases = [...latest.values()].map((recorded) => ({
      recorded,
      id: `${project} ${vendor} ${stem}:${recorded.line}`,
    }));
    return { stem, cases };
  });
  return { project, vendor, series, root, files };
}

export type Suite = ReturnType<typeof recordingsOf>;

/** The recordings of each project on each database. */
function suitesOf(series: string = "", vendors = ["sqlite", "postgresql"]): Suite[] {
  const projects = namesIn(RECORDED).filter((name) => existsSync(path.join(RECORDED, name, "manage.py")));
  return projects.flatMap((project) => vendors.map((vendor) => recordingsOf(project, vendor, series)));
}

export const SUITES = suitesOf(OLDEST);

/** The databases that are only compiled for. Their recordings hold no rows. */
export const COMPILED_SUITES = suitesOf(OLDEST, ["mysql", "mariadb", "oracle", "oracle-19"]).filter(
  ({ root, vendor }) => existsSync(path.join(root, "expected", vendor)),
);

/** Of the projects that are recorded on later versions too. */
export const LATER_SUITES = LATER.flatMap((series) => suitesOf(series)).filter(({ root }) =>
  existsSync(path.join(root, "versions")),
);

/** PostgreSQL on the versions between the oldest and the newest, which CI has no time for. */
export const isLongRound = ({ vendor, series }: Suite): boolean => vendor === "postgresql" && series !== LATER.at(-1);
