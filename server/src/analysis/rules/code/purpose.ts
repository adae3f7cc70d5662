import type { Statement } from "../../../python";
import type { OpenFile } from "../../workspace/open-project";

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
