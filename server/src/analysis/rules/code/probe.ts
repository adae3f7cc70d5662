import { type Assumptions, isInstalledCode, type StatementOf, statementsAt, tentatively } from "../../../python";
import { BUILT_IN_FOLDER } from "../../../django";
import { LOCAL_STEPS } from "../../../python/objects/budget";
import { packageOf } from "../../../python/runtime/libraries";
import type { Span } from "../../../values/span";
import type { OpenFile } from "../../workspace/open-project";
import type { Code } from "./code";

/** Runs Python that the file doesn't call itself, as a survey of it would. Nothing that it does is kept. */
export function probe<T>(
  { project, source }: OpenFile,
  work: () => T,
): { readonly result: T; readonly assumptions: Assumptions } | undefined {
  const { py } = project.django;
  return py.isolated(() => {
    py.evaluation.survey = { isLocal: true, file: source.file, home: packageOf(py.modules.nameOf(source.file)) };
    py.evaluation.allowance = LOCAL_STEPS;
    return tentatively(() => py.attempt(() => ({ result: work(), assumptions: py.assumptions })));
  });
}

export const isOwnCode = (file: string): boolean => !isInstalledCode(file) && !file.startsWith(BUILT_IN_FOLDER);

/** The project's files near this one that hold a text, tests and migrations aside. */
export function filesWith({ project, source }: OpenFile, text: string): string[] {
  return project.sources.search.filesWith(text, source.file);
}

/** The innermost class statement around a place in any of the project's own files. */
export function classWrittenAt({ file }: Code, span: Span | undefined): StatementOf<"class"> | undefined {
  const source = span && isOwnCode(span.file) ? file.project.sources.parse(span.file) : undefined;
  return span && statementsAt(source?.body ?? [], span.start).findLast((each) => each.kind === "class");
}
