import { type Assumptions, isInstalledCode, type StatementOf, tentatively } from "../../../python";
import { BUILT_IN_FOLDER } from "../../../django";
import { LOCAL_STEPS } from "../../../python/objects/budget";
import { packageOf } from "../../../python/runtime/libraries";
import type { Span } from "../../../values/span";
import type { OpenFile } from "../../workspace/open-project";
import { type Code, Syntax } from "./code";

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

/** The syntax of the file that a span is in, if that is one of the project's own. */
export function syntaxAt({ file }: Code, span: Span | undefined): Syntax | undefined {
  const source = span && isOwnCode(span.file) ? file.project.sources.parse(span.file) : undefined;
  return source && new Syntax(source);
}

/** The innermost class statement around such a span. */
export function classWrittenAt(code: Code, span: Span | undefined): StatementOf<"class"> | undefined {
  return (
    span &&
    syntaxAt(code, span)
      ?.statementsAround(span)
      .findLast((each) => each.kind === "class")
  );
}
