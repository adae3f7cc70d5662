import path from "node:path";
import type { Range, Statement } from "../../../python";
import type { OpenFile } from "../../workspace/open-project";
import { calledName, type Code, encloses, subjectOf, type Syntax } from "./code";
import { filesWith } from "./probe";

/** What a file is for. Only `served` code runs for users, again and again and several times at once. */
export type Purpose = "served" | "migration" | "test" | "command";

const TEST = /(^|\/)(tests?|testing)\/|(^|\/)(tests?|tests?_[^/]*|[^/]*_tests?|conftest|factories)\.py$/;
const COMMAND = /(^|\/)(management|(\w+[-_])?scripts?|bin)\//;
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

/** How many migrations of its app follow a migration. */
export function laterMigrations(file: OpenFile): number {
  if (purposeOf(file) !== "migration") return 0;
  const { dir, base } = path.posix.parse(file.source.file);
  return (file.project.sources.list(dir) ?? []).filter((name) => parseInt(name) > parseInt(base)).length;
}

/** Whether the name of a file, its package or a function says that it loads or copies data. Such code runs seldom, and alone. */
export function loadsData(code: Code, place: Range): boolean {
  const { source, project } = code.file;
  if (/\/import(er)?s?\//.test(source.file.slice(project.django.root.length))) return true;
  const words = `${path.posix.basename(source.file)} ${code.functionAround(place)?.definition.name ?? ""}`;
  return /(^|[_ ])(sync|import|seed|dummy|demo|fake|sample_data|load|populate|fixture|setup|bootstrap|install|migrat|init)/.test(
    words.replace("__init__", ""),
  );
}

/** Whether a place is in the arguments of a logger's call. */
export function isLogged(code: Syntax, place: Range): boolean {
  return code.nodesAround(code.span(place)).some((node) => {
    const logger = /^(debug|info|warning|error|exception)$/.test(calledName(node) ?? "") ? subjectOf(node) : undefined;
    return logger !== undefined && /log/i.test(code.text(logger));
  });
}

/** Whether a place is in a plain function that nothing names, in a module that is in use. Someone runs it in a shell, if at all. */
function isRunByHand(code: Code, place: Range): boolean {
  const [owner] = code.statementsAround(place);
  if (owner?.kind !== "function" || owner.decorators.length + owner.definition.parameters.length > 0) return false;
  const { file } = code;
  const { name } = owner.definition;
  const isOther = (each: string): boolean => each !== file.source.file;
  if (file.source.text.split(name).length > 2 || filesWith(file, name).some(isOther)) return false;
  const module = path.posix.basename(file.source.file, ".py");
  return [`.${module} import `, ` import ${module}\n`].some((text) => filesWith(file, text).some(isOther));
}

/** Whether a place is on the way to an exception, as where its message is put together. */
function leadsToError(code: Code, place: Range): boolean {
  const branch = code.statementsAround(place).findLast((each) => each.kind === "if" && each.test.end <= place.start);
  const blocks = branch?.kind === "if" ? [branch.body, branch.otherwise] : [];
  return blocks.some((block) => block.at(-1)?.kind === "raise" && block.some((each) => encloses(each, place)));
}

export function runsSeldom(code: Code, place: Range): boolean {
  return (
    purposeOf(code.file) !== "served" || loadsData(code, place) || leadsToError(code, place) || isRunByHand(code, place)
  );
}

/** Whether the function around a place has a request at hand. */
export function servesRequest(code: Code, place: Range): boolean {
  const owner = code.functionAround(place);
  return owner !== undefined && /\brequest\b/.test(code.text(owner));
}
