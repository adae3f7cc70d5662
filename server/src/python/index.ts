export { type Anchor, anchorOf, spanAt } from "./anchors";
export { Interpreter, type Host } from "./interpreter";
export { assumed, type Assumptions } from "./objects/assumptions";
export { SEARCH_STEPS, TOO_MANY_STEPS } from "./objects/budget";
export { Call, type CallSite } from "./objects/call";
export { Class } from "./objects/class";
export { Container, Dict, List, PySet, Sequence, Stream, Tuple } from "./objects/containers";
export { during, Evaluation } from "./objects/evaluation";
export { currentTrial, permanently, tentatively, watchLastingChanges } from "./objects/journal";
export { keyOf } from "./objects/keys";
export { Deferred, Namespace } from "./objects/namespace";
export * from "./objects/native";
export { PyObject } from "./objects/object";
export * from "./objects/types";
export * from "./objects/value";
export { instantiate } from "./runtime/calls";
export { chosenEntry } from "./runtime/choices";
export { createClass } from "./runtime/classes";
export { mappingOf } from "./runtime/items";
export type { Observation } from "./runtime/observer";
export { percentFormat } from "./builtins/templates";
export { ENUM, ENUM_TYPE, membersOf } from "./stdlib/enum";
export { nonmembersIn } from "./stdlib/enum-nonmembers";
export { type Binding, isPlainFunction, isPlainValue, Redefinition } from "./redefinition";
export { changesSameGlobals } from "./runtime/globals";
export { type Change, Sources, type FileFacts, type FileReader } from "./sources";
export {
  type FileSet,
  inquire,
  type Inquiry,
  Ledger,
  type PlainInquiry,
  type Question,
  Reading,
  recorded,
  unrecorded,
} from "./ledger";
export { CLOCK, FILE_INQUIRIES, HOLDS, IS_FOLDER, TEXT } from "./inquiries";
export { SEARCH_INQUIRIES } from "./inference/text-search";
export { Survey, type SurveyOptions } from "./survey";
export { classesNaming, lineageOf, possibilitiesOf, replayed } from "./inference/possibilities";
export type { Possibility } from "./inference/usages";
export { Frame } from "./runtime/frame";
export { onFirstUse } from "./runtime/first-use";
export { bindOnUse } from "./runtime/on-use";
export type {
  Argument,
  Block,
  Expression,
  ExpressionOf,
  StatementOf,
  Range,
  SourceFile,
  Statement,
} from "./syntax/ast";
export { MAX_FILE_LENGTH, ParsedFile } from "./syntax/file";
export { provideTreeSitter } from "./syntax/parser";
export type { Splice } from "./syntax/splice";
export { Reads } from "./syntax/reads";
export * from "./syntax/walk";
export { datumOf, valueOf } from "./data";
export { isInstalledCode } from "./runtime/libraries";

export { aimAt, runTraced, tracing } from "./trace";
export { outermostAt, closureIn, type Outermost } from "./scopes";
export { Reached } from "./runtime/goal";
export { type Cause, type Gap, innermostCall, type Place, type Scope, Tracer } from "./runtime/tracer";
export { errorFor, isException, exceptionObject } from "./runtime/exceptions";

export { randomText } from "./stdlib/numbers";
export { startedLate } from "./runtime/lazy";
export type { Contents } from "./runtime/items";
export type { Effect } from "./objects/evaluation";

export { soundsLikeWrite } from "./runtime/unread";

export { compare } from "./runtime/operators";

export { copied } from "./stdlib/objects";
