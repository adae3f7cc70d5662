import { SERIES, type Series } from "../../orm/releases";
import type { FileReader } from "../../python";
import { type Assumption, assuming } from "../../values/assumptions";
import type { Environment } from "./environment";
import { holds, upwardFrom } from "./paths";
import { dependencyFiles, djangoSpecifiers } from "./requirements";

export interface DjangoVersion {
  /** `4.2` or `4.2.11`. */
  readonly number: string;
  /** The environment or file that states it. */
  readonly source: string;
  /** The source allows older followed versions too. */
  readonly isNewestAllowed?: boolean;
}

const LEVELS_ABOVE = 2;
const RELEASE = String.raw`(\d+\.\d+(?:\.\d+)?)`;
const LOCKED = new RegExp(
  String.raw`name = "django"\s+version = "${RELEASE}|"django": \{[^}]*?"version": "==${RELEASE}`,
  "gi",
);

/** Orders feature releases: 4.2 is 402. */
function seriesOf(version: string): number {
  const [major = 0, minor = 0] = version.split(".").map((part) => Number(part) || 0);
  return major * 100 + minor;
}

/** The series whose SQL is written for a version: the nearest, or with no clue the newest. */
export function followedSeries(version: DjangoVersion | undefined): Series {
  const earlier = SERIES.filter((series) => !version || seriesOf(series) <= seriesOf(version.number));
  return earlier.at(-1) ?? "5.2";
}

/** What an answer takes for granted about the project's Django, where it isn't one that is followed. */
export function versionDoubt(version: DjangoVersion | undefined): Assumption | undefined {
  const series = followedSeries(version);
  if (!version) return assuming("newestDjango", series);
  if (version.isNewestAllowed) return assuming("newestAllowedDjango", series);
  const isFollowed = seriesOf(version.number) === seriesOf(series);
  return isFollowed ? undefined : assuming("nearestDjango", version.number, series);
}

/** Whether one clause of a requirement, such as `<5.0`, lets a series in. */
function admits(candidate: Series, operator: string, bound: string): boolean {
  const [followed, series] = [seriesOf(candidate), seriesOf(bound)];
  const parts = bound.split(".").filter((part) => part !== "*");
  const sameMajor = Math.floor(followed / 100) === Math.floor(series / 100);
  if (operator === "!=") return followed !== series || parts.length !== 2 || !bound.endsWith("*");
  if (operator.startsWith(">")) return followed >= series;
  if (operator === "<") return followed < series || (followed === series && Number(parts[2]) > 0);
  if (operator === "<=") return followed <= series;
  const floats = operator === "^" || parts.length < (operator === "~=" ? 3 : 2);
  return floats ? sameMajor && followed >= series : followed === series;
}

/** The version that a requirement stands for: the newest followed one that it allows, else the oldest that it names. */
function versionRequired(specifier: string): Omit<DjangoVersion, "source"> | undefined {
  const clauses = Array.from(specifier.matchAll(/([<>=~!^]*)\s*(\d[\d.*]*)/g), ([, operator = "", bound = ""]) => ({
    operator,
    bound,
  }));
  const [first] = clauses.toSorted((a, b) => Number(a.operator.startsWith("<")) - Number(b.operator.startsWith("<")));
  if (!first) return undefined;
  const isPinned = first.operator.startsWith("==") && !first.bound.includes("*");
  const allowed = SERIES.filter((series) => clauses.every(({ operator, bound }) => admits(series, operator, bound)));
  const newest = allowed.at(-1);
  if (!isPinned && newest) return { number: newest, isNewestAllowed: allowed.length > 1 };
  return { number: first.operator === "<" ? releaseBefore(first.bound) : first.bound.replace(/\.\*$/, "") };
}

/** Each major version has the feature releases 0, 1 and 2. */
function releaseBefore(bound: string): string {
  const [major = 0, minor = 0] = bound.split(".").map(Number);
  return minor > 0 ? `${major}.${minor - 1}` : `${major - 1}.2`;
}

/** A file may name a version for each Python. The older ones are for older Pythons. */
function newestOf(versions: readonly Omit<DjangoVersion, "source">[]): Omit<DjangoVersion, "source"> | undefined {
  const [newest, ...others] = versions.toSorted((a, b) => b.number.localeCompare(a.number, "en", { numeric: true }));
  if (!newest) return undefined;
  const isFollowed = SERIES.some((series) => seriesOf(series) === seriesOf(newest.number));
  const isOpen = isFollowed && others.some(({ number }) => seriesOf(number) !== seriesOf(newest.number));
  return isOpen ? { ...newest, isNewestAllowed: true } : newest;
}

function* statedVersions(reader: FileReader, folder: string): Generator<DjangoVersion> {
  const { locks, requirements, lists } = dependencyFiles(reader, folder);
  for (const source of locks) {
    const locked = [...(reader.read(source) ?? "").matchAll(LOCKED)].map((match) => match.slice(1).find(Boolean) ?? "");
    const newest = newestOf(locked.map((number) => ({ number })));
    if (newest) yield { ...newest, source };
  }
  const required = requirements.flatMap((source) => {
    const newest = newestOf(djangoSpecifiers(reader.read(source) ?? "").flatMap((each) => versionRequired(each) ?? []));
    return newest ? [{ ...newest, source }] : [];
  });
  // One file may allow several series, and another, such as a file of constraints, settle on one.
  yield* required.filter(({ source, isNewestAllowed }) => lists.has(source) && !isNewestAllowed);
  yield* required;
}

/** The installed version, else the locked one, else the required one. */
export function findDjangoVersion(
  reader: FileReader,
  root: string,
  environment: Environment | undefined,
): DjangoVersion | undefined {
  if (environment?.djangoVersion) return { number: environment.djangoVersion, source: environment.folder };
  for (const folder of upwardFrom(root).slice(0, LEVELS_ABOVE + 1)) {
    const [stated] = statedVersions(reader, folder);
    if (stated) return stated;
    if (holds(reader, folder, ".git")) break;
  }
  return undefined;
}

/** Django takes psycopg 3 where it has both. */
export function usesPsycopg2(reader: FileReader, root: string, environment: Environment | undefined): boolean {
  const { locks, requirements } = dependencyFiles(reader, root);
  const text = environment?.djangoVersion
    ? environment.searchPath.flatMap((folder) => reader.list(folder) ?? []).join("\n")
    : [...locks, ...requirements].map((file) => reader.read(file)?.replace(/#.*/g, "")).join("\n");
  return /(^|["'\s])psycopg2/i.test(text) && !/(^|["'\s])psycopg\b/i.test(text);
}

/** The installed version of another package, else the one that the project pins. */
export function findPackageVersion(
  reader: FileReader,
  root: string,
  environment: Environment | undefined,
  name: string,
): string | undefined {
  const spelling = name.replaceAll("-", "[-_]");
  const installed = new RegExp(String.raw`^${spelling}-${RELEASE}.*\.dist-info$`, "im");
  const pinned = new RegExp(String.raw`(?<![\w-])${spelling}(?:"\s+version = "|\s*==\s*)${RELEASE}`, "i");
  const folders = (environment?.searchPath ?? []).flatMap((folder) => reader.list(folder) ?? []);
  const { locks, requirements } = dependencyFiles(reader, root);
  return (
    installed.exec(folders.join("\n"))?.[1] ??
    [...locks, ...requirements].map((file) => pinned.exec(reader.read(file) ?? "")?.[1]).find(Boolean)
  );
}
