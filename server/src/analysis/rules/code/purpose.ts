import path from "node:path";
import type { Range, Statement } from "../../../python";
import type { OpenFile } from "../../workspace/open-project";
import type { Code } from "./code";

/** What a file is for. Only `served` code runs for users, again and again and several times at once. */
export type Purpose = "served" | "migration" | "test" | "command";

const TEST = /(^|\/)(tests?|testing)\/|(^|\/)(tests?|test_[^/]*|[^/]*_tests?|conftest|factories)\.py$/;
const COMMAND = /(^|\/)(management|scripts?|bin)\//;
const MAIN = /^if __name__ == ["']__main__["']/m;

const isMigrationClass = (each: Statement): boolean => each.kind === "class" && each.name.text === "Migration";

export function purposeOf({ project, source, locator }: OpenFile): Purpose {
  const { root } = project.django;
  // The folders above the project say nothing about its files.
  const name = source.file.startsWith(`${root}/`) ? source.file.slice(root.length) : source.file.replace(/.*\//, "");
  if (/\/migrations\/[^/]+$/.test(source.file) || locator.source.body.some(isMigrationClass)) return "migration";
  if (TEST.test(name)) return "test";
  return COMMAND.test(name) || MAIN.test(source.text) ? "command" : "served";
}

/** Whether the name of a file, its package or a function says that it loads or copies data. Such code runs seldom, and alone. */
export function loadsData(code: Code, place: Range): boolean {
  const { source, project } = code.file;
  if (/\/import(er)?s?\//.test(source.file.slice(project.django.root.length))) return true;
  const words = `${path.posix.basename(source.file)} ${code.functionAround(place)?.definition.name ?? ""}`;
  return /(^|[_ ])(sync|import|seed|load|populate|fixture|setup|bootstrap|install|migrat|init)/.test(
    words.replace("__init__", ""),
  );
}

/** Whether the function around a place has a request at hand. */
export function servesRequest(code: Code, place: Range): boolean {
  const owner = code.functionAround(place);
  return owner !== undefined && /\brequest\b/.test(code.text(owner));
}
