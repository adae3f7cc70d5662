import type { Finding } from "../answers";
import { sourcePath } from "../workspace/files";
import { type Entry, paired } from "./baseline";
import { fingerprinter } from "./fingerprints";

type Read = (file: string) => string | undefined;

export function byFile<Item extends { readonly file: string }>(items: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const file = sourcePath(item.file);
    if (!groups.get(file)?.push(item)) groups.set(file, [item]);
  }
  return groups;
}

/** The entries that stand for some findings. `read` gives the texts that they were found in. */
export function entriesOf(findings: readonly Finding[], read: Read): (Entry & { readonly finding: Finding })[] {
  return [...byFile(findings)].flatMap(([file, own]) => {
    const fingerprintOf = fingerprinter(file, read(file) ?? "");
    return own.map((finding) => ({ file, finding, ...fingerprintOf(finding) }));
  });
}

/** The findings that entries stand for, and those entries. A file's code may have moved to any other if it `isLoose`. */
export function knownAmong(
  findings: readonly Finding[],
  entries: readonly Entry[],
  read: Read,
  isLoose: (file: string) => boolean,
): Map<Finding, Entry> {
  if (findings.length === 0) return new Map();
  const found = entriesOf(findings, read);
  const [here, known] = [byFile(found), byFile(entries)];
  const inPlace = new Map([...here].flatMap(([file, own]) => [...paired(own, known.get(file) ?? [])]));
  const rest = found.filter((each) => !inPlace.has(each));
  const used = new Set(inPlace.values());
  const orphans = [...known]
    .flatMap(([file, own]) => (rest.length > 0 && isLoose(file) ? own : []))
    .filter((each) => !used.has(each));
  return new Map([...inPlace, ...paired(rest, orphans)].map(([{ finding }, entry]) => [finding, entry]));
}
