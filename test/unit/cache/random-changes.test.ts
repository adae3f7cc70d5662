// For a longer search: CACHE_RUNS=100 CACHE_SEED=7.
import { expect, test } from "vitest";
import type { Checked, Evidence, FileOptions, Finding, WantedFixes } from "../../../server/src/analysis/api";
import { Random } from "../../support/random";
import { EXTRAS, filled, PLACE, Site, TEMPLATES } from "./site";

const { CACHE_SEED = "1", CACHE_RUNS = "2" } = process.env;
const STEPS = 20;

const OPTIONS: readonly FileOptions[] = [
  { vendor: "postgresql" },
  { zone: "America/Lima" },
  { djangoVersion: "4.2" },
  { settingsModule: "config.other" },
  { levels: new Map([["date-bound", "off"]]) },
];

const PLACES = Object.entries(TEMPLATES).flatMap(([name, text]) =>
  Array.from(text.matchAll(PLACE), (_, place) => ({ name, place })),
);
const PYTHON = Object.keys(TEMPLATES).filter((name) => name.endsWith(".py"));
const SOURCES = PYTHON.filter((name) => !name.startsWith("views/"));

/** Changes a project, and says how. */
class Changer {
  private readonly versions = new Map<string, number>();

  constructor(
    private readonly site: Site,
    private readonly random: Random,
  ) {}

  change(): string {
    const { site, random } = this;
    const draw = random.below(100);
    if (draw < 60) return this.vary(random.pick(PLACES));
    if (draw < 75) {
      const name = random.pick(Object.keys(EXTRAS));
      site.write(name, site.has(name) ? undefined : EXTRAS[name]);
      return `add or delete ${name}`;
    }
    const gone = PYTHON.find((name) => !site.has(name));
    if (gone !== undefined) return this.rewrite(gone);
    const name = random.pick(random.chance(80) ? SOURCES : PYTHON);
    if (draw < 92) {
      const lines = site.read(name).split("\n");
      site.write(
        name,
        lines.toSpliced(random.below(lines.length), 0, random.pick(["", "# A note.", "# Own", "oops("])).join("\n"),
      );
      return `move lines in ${name}`;
    }
    if (draw < 96) site.write(name.replace(".py", "_old.py"), site.read(name));
    site.write(name, undefined);
    return `rename or delete ${name}`;
  }

  private vary({ name, place }: { name: string; place: number }): string {
    this.versions.set(`${name} ${place}`, (this.versions.get(`${name} ${place}`) ?? 0) + 1);
    return `${this.rewrite(name)} at place ${place}`;
  }

  private rewrite(name: string): string {
    const choose = (versions: string[], place: number): string | undefined =>
      versions[(this.versions.get(`${name} ${place}`) ?? 0) % versions.length];
    this.site.write(name, filled(TEMPLATES[name] ?? "", choose));
    return `write ${name}`;
  }
}

type Way = (
  site: Site,
  files: readonly string[],
  options: FileOptions,
  fixes: WantedFixes,
) => Promise<Map<string, readonly Finding[]>>;

const inEditor: Way = async (site, files, options, fixes) => {
  const analysis = site.analysis();
  const pause = (): Promise<boolean> => Promise.resolve(true);
  const found = await Promise.all(
    files.map(async (file) => [file, await analysis.findings(file, { ...options, pause }, fixes)] as const),
  );
  await analysis.close();
  return new Map(found);
};

const onOneThread: Way = async (site, files, options, fixes) => {
  const analysis = site.analysis();
  const found = new Map<string, readonly Finding[]>();
  for (const file of files) found.set(file, (await analysis.check(file, options, fixes)).findings);
  await analysis.close();
  return found;
};

const onTwoThreads: Way = async (site, files, options, fixes) => {
  const main = site.analysis();
  const send = (evidence: Evidence): void => main.remember(structuredClone(evidence));
  const helpers = [site.analysis({ cache: { send } }), site.analysis({ cache: { send } })];
  const known = files.map((file) => main.recall(file, options, fixes));
  const found = new Map<string, readonly Finding[]>();
  for (const [at, file] of files.entries())
    found.set(file, (known[at] ?? (await helpers[at % 2]?.check(file, options, fixes)))?.findings ?? []);
  await main.close();
  return found;
};

const notesOf = (results: readonly (Checked | undefined)[]): Set<string> =>
  new Set(results.flatMap((each) => [...(each?.notes ?? []), ...(each?.laterNotes ?? [])]));

const runs = Array.from({ length: Number(CACHE_RUNS) }, (_, run) => run + 1);

test.each(runs)("after each random change, cached findings are those of a fresh analysis: run %i", async (run) => {
  const [site, random] = [new Site(), new Random(`${CACHE_SEED}.${run}`)];
  const changer = new Changer(site, random);
  const story: string[] = [];
  let [hits, asked] = [0, 0];
  await site.checkAll();
  for (let step = 0; step < STEPS; step++) {
    do story.push(changer.change());
    while (random.chance(25));
    const options = random.chance(10) ? random.pick(OPTIONS) : {};
    const fixes = random.pick(["safe", "safe", "safe", "none", "all"] as const);
    const way = random.pick([onOneThread, onOneThread, onTwoThreads, onTwoThreads, inEditor]);
    story.push(`  ${way.name} ${fixes} ${JSON.stringify(options)}`);
    const files = site.names.map((name) => site.pathOf(name));
    const fresh = site.analysis({ cache: undefined });
    const expected = new Map<string, Finding[]>();
    for (const file of files) expected.set(file, await fresh.findings(file, options, fixes));

    const before = site.analysis();
    for (const file of files) {
      const known = before.recall(file, options, fixes);
      if (known) expect(known.findings, [...story, file].join("\n")).toEqual(expected.get(file));
      [hits, asked] = [hits + Number(known !== undefined), asked + 1];
    }
    const some = random.shuffled(files).slice(random.chance(30) ? files.length / 2 : 0);
    for (const [file, found] of await way(site, some, options, fixes))
      expect(found, [...story, file].join("\n")).toEqual(expected.get(file));
    if (way === inEditor) continue;

    const after = site.analysis();
    const kept = some.map((file) => after.recall(file, options, fixes));
    expect(
      some.filter((_, at) => !kept[at]),
      story.join("\n"),
    ).toEqual([]);
    const plain = site.analysis({ cache: undefined });
    const checked: Checked[] = [];
    for (const file of some.slice(0, 3)) checked.push(await plain.check(file, options, "none"));
    expect(notesOf(kept.slice(0, 3)), story.join("\n")).toEqual(notesOf(checked));
  }
  expect(hits / asked).toBeGreaterThan(0.1);
});
