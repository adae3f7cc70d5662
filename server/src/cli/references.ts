import path from "node:path";
import { createTwoFilesPatch } from "diff";
import { counted, type FieldRename, type FieldTarget, type Reference, type Refusal } from "../analysis/api";
import { positions, type ProjectFlags } from "./arguments";
import { analysisFor, projectOptions } from "./project-flags";
import { rewriteFiles } from "./rewrite";
import { placeText, print, printText, shortPath } from "./terminal";

export interface ReferencesFlags extends ProjectFlags {
  readonly format: "text" | "json";
  readonly all?: boolean;
}

export interface RenameFlags extends ReferencesFlags {
  readonly dryRun?: boolean;
}

function targetOf(field: string): FieldTarget {
  try {
    const [position] = field.includes(":") ? positions(field) : [];
    return position ?? { file: path.resolve("manage.py"), label: field };
  } catch (error) {
    // Commander prints the errors of its own class only while it reads the arguments.
    throw new Error(error instanceof Error ? error.message : String(error), { cause: error });
  }
}

function accepted<Answer extends { readonly problems: readonly string[] }>(answer: Answer | Refusal): Answer {
  if ("refusal" in answer) throw new Error(answer.refusal);
  for (const problem of answer.problems) console.error(`note: ${problem}`);
  return answer;
}

const isCertain = ({ certainty }: Reference): boolean => certainty === "certain";

function unlistedNote(references: readonly Reference[], { all }: ReferencesFlags): string[] {
  const { length } = references.filter(({ certainty }) => certainty === "unlikely");
  return length > 0 && !all
    ? [`--all also lists ${counted(length, "unlikely place")} in pages, requests and responses.`]
    : [];
}

function uncertainLines(references: readonly Reference[], { all }: ReferencesFlags): string[] {
  return ["likely", "possible", ...(all ? ["unlikely"] : [])].flatMap((level) =>
    references
      .filter(({ certainty }) => certainty === level)
      .map((each) => `${placeText(each)}: ${level}: ${each.source}  (${each.reason ?? ""})`),
  );
}

export async function referencesCommand(field: string, flags: ReferencesFlags): Promise<void> {
  const found = accepted(await analysisFor(flags).references(targetOf(field), projectOptions(flags)));
  if (flags.format === "json") return print(JSON.stringify(found));
  const [certain, others] = [found.references.filter(isCertain), uncertainLines(found.references, flags)];
  const total = `${counted(certain.length, "certain use")} of ${found.field}, and ${counted(others.length, "other place")} to look at.`;
  await printText(
    [
      ...certain.map((each) => `${placeText(each)}: ${each.kind}: ${each.source}`),
      ...others,
      total,
      ...unlistedNote(found.references, flags),
    ].join("\n"),
  );
}

function patchOf({ file, original, text }: FieldRename["files"][number]): string {
  const name = shortPath(file).replaceAll(path.sep, "/");
  const patch = createTwoFilesPatch(`a/${name}`, `b/${name}`, original, text, undefined, undefined, { context: 1 });
  return patch.slice(patch.indexOf("--- ")).replace(/\n$/, "");
}

/** The places as they are once those before them on their lines have the new name. */
function moved({ references, name: old }: FieldRename, name: string): Reference[] {
  const certain = references.filter(isCertain);
  return references.map((each) => {
    const earlier = certain.filter(
      ({ file, line, column }) => file === each.file && line === each.line && column < each.column,
    );
    const column = each.column + earlier.length * (name.length - old.length);
    return { ...each, column, endColumn: column + (isCertain(each) ? name : old).length };
  });
}

export async function renameCommand(field: string, name: string, flags: RenameFlags): Promise<void> {
  const rename = accepted(await analysisFor(flags).rename(targetOf(field), name, projectOptions(flags)));
  const { files, reminders, ...found } = rename;
  if (!flags.dryRun) rewriteFiles(files);
  const references = flags.dryRun ? found.references : moved(rename, name);
  if (flags.format === "json")
    return print(JSON.stringify({ ...found, references, newName: name, written: !flags.dryRun, reminders }));
  const others = uncertainLines(references, flags);
  const count = `${counted(references.filter(isCertain).length, "place")} of ${counted(files.length, "file")}`;
  await printText(
    [
      ...(flags.dryRun ? files.map(patchOf) : files.map(({ file }) => `Changed ${shortPath(file)}`)),
      ...others,
      `${flags.dryRun ? "Would rename" : "Renamed"} ${found.field} to ${name} in ${count}.`,
      ...(others.length > 0
        ? [`Not changed: the ${counted(others.length, "uncertain place")} above. Look at each.`]
        : []),
      ...unlistedNote(references, flags),
      ...reminders,
    ].join("\n"),
  );
}
