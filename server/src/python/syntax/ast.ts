import type { Scalar } from "../../values/datum";
import type { Span } from "../../values/span";

/** UTF-16 offsets into the file's text. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Spanned extends Range {
  /** The place where `lastingSpan` keeps its answer, which is null until then. */
  span?: Span | null;
}

export interface Identifier extends Spanned {
  readonly text: string;
}

/** `value`, `name=value`, `*value` or `**value`. */
export interface Argument extends Spanned {
  readonly name?: Identifier;
  readonly spread?: "*" | "**";
  readonly value: Expression;
}

export interface Parameter extends Spanned {
  readonly name: string;
  readonly mode: "positional" | "either" | "keyword" | "*" | "**";
  readonly annotation?: Expression;
  readonly fallback?: Expression;
}

export type Clause =
  | { readonly kind: "for"; readonly target: Expression; readonly source: Expression }
  | { readonly kind: "if"; readonly test: Expression };

export interface Interpolation {
  readonly value: Expression;
  readonly conversion?: string;
  readonly format: readonly (string | Interpolation)[];
}

type Nodes<T> = { [K in keyof T]: Spanned & { readonly kind: K } & Readonly<T[K]> }[keyof T];

export type Expression = Nodes<{
  constant: { value: Scalar };
  name: { name: string };
  template: { parts: readonly (string | Interpolation)[] };
  attribute: { owner: Expression; name: Identifier };
  subscript: { owner: Expression; index: Expression };
  slice: { bounds: readonly (Expression | undefined)[] };
  call: { callee: Expression; args: readonly Argument[] };
  unary: { operator: string; operand: Expression };
  binary: { operator: string; left: Expression; right: Expression };
  logical: { operator: string; left: Expression; right: Expression };
  comparison: { operators: readonly string[]; operands: readonly Expression[] };
  conditional: { test: Expression; then: Expression; otherwise: Expression };
  collection: { type: "list" | "tuple" | "set"; items: readonly Expression[] };
  /** An entry without a key is `**value`. */
  dict: { entries: readonly { readonly key?: Expression; readonly value: Expression }[] };
  comprehension: {
    type: "list" | "set" | "dict" | "generator";
    key?: Expression;
    value: Expression;
    clauses: readonly Clause[];
  };
  lambda: { definition: FunctionDefinition };
  starred: { value: Expression };
  walrus: { name: string; value: Expression };
  await: { value: Expression };
  yield: { value?: Expression; delegates: boolean };
  /** Source that the evaluator can't read, and why. */
  unreadable: { reason: string };
}>;

export type ExpressionOf<K extends Expression["kind"]> = Extract<Expression, { kind: K }>;

export type Block = readonly Statement[];

export interface FunctionDefinition extends Spanned {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly returns?: Expression;
  readonly body: Block;
  readonly isGenerator: boolean;
}

export type Pattern =
  | { readonly kind: "value"; readonly value: Expression }
  /** Without a name it is `_`. */
  | { readonly kind: "capture"; readonly name?: string; readonly pattern?: Pattern; readonly starred?: boolean }
  | { readonly kind: "either" | "sequence"; readonly patterns: readonly Pattern[] }
  | { readonly kind: "mapping"; readonly entries: readonly (readonly [Expression, Pattern])[]; readonly rest?: string }
  | {
      readonly kind: "class";
      readonly type: Expression;
      readonly patterns: readonly Pattern[];
      readonly attributes: readonly (readonly [string, Pattern])[];
    };

export interface Handler {
  readonly type?: Expression;
  readonly name?: string;
  readonly body: Block;
}

export interface ImportedName {
  readonly name: string;
  readonly alias?: string;
}

export type Statement = Nodes<{
  expression: { value: Expression };
  assign: { targets: readonly Expression[]; annotation?: Expression; value?: Expression };
  update: { target: Expression; operator: string; value: Expression };
  return: { value?: Expression };
  raise: { value?: Expression };
  assert: { test: Expression };
  delete: { targets: readonly Expression[] };
  jump: { to: "break" | "continue" };
  declare: { scope: "global" | "nonlocal"; names: readonly string[] };
  if: { test: Expression; body: Block; otherwise: Block };
  while: { test: Expression; body: Block; otherwise: Block };
  for: { target: Expression; source: Expression; body: Block; otherwise: Block };
  try: { body: Block; handlers: readonly Handler[]; otherwise: Block; cleanup: Block };
  with: { items: readonly { readonly manager: Expression; readonly target?: Expression }[]; body: Block };
  match: {
    subject: Expression;
    cases: readonly (Range & { readonly pattern: Pattern; readonly guard?: Expression; readonly body: Block })[];
  };
  function: { definition: FunctionDefinition; decorators: readonly Expression[] };
  class: { name: Identifier; args: readonly Argument[]; body: Block; decorators: readonly Expression[] };
  import: { names: readonly ImportedName[] };
  /** `level` counts the leading dots. */
  importFrom: { level: number; module: string; names: readonly ImportedName[] | "*" };
  /** A syntax error, which may have bound these names. */
  broken: { names: readonly string[] };
}>;

export type StatementOf<K extends Statement["kind"]> = Extract<Statement, { kind: K }>;

export interface SourceFile {
  readonly path: string;
  readonly text: string;
  readonly body: Block;
}
