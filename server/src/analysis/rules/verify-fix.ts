import { expressionsOf, outermostAt, ParsedFile, partsOf, statementsAt, statementsIn } from "../../python";
import type { Range, SourceFile, Statement } from "../../python";
import type { OpenFile } from "../workspace/open-project";
import { editedCopy } from "../workspace/edited-copy";
import type { Workspace } from "../workspace/workspace";
import { Code, encloses } from "./code/code";
import { applyEdits, type Edit, shifted, type Suggestion } from "./code/edits";
import { importEdits, localImports } from "./code/imports";
import { isReadAt, loopsAround } from "./code/loops";
import { purposeOf } from "./code/purpose";
import { boundNames, namesBoundIn } from "./code/scope";
import { fittedToStrings, syntaxFaults } from "./code/syntax";
import { inspect, inspectStatement, placeAll } from "./inspect";
import { invalidQuery } from "./invalid-query";
import type { Placed } from "./placement";
import type { CheckedQuery, Rule } from "./rule";

/** How often a loop is taken to run, so that a statement inside it outweighs those that a prefetch adds. */
const PASSES = 10;

/** What a part of a file does, as far as a fix may make it worse. */
interface Outcome {
  readonly placed: readonly Placed[];
  readonly statements: number;
  /** The queries that can't be told, or that raise for a reason that no rule reports, such as a missing name. */
  readonly failures: number;
  /** Where a query raises, other than for a misspelling, which has a fix of its own. */
  readonly refusals: readonly Range[];
}

function partAt(source: SourceFile, offset: number): Statement | undefined {
  // An insertion may go after the last character of a part.
  const owner = outermostAt(source, offset).owner ?? outermostAt(source, offset - 1).owner;
  return owner ?? statementsAt(source.body, offset)[0] ?? statementsAt(source.body, offset - 1)[0];
}

const firstEdit = ({ edits }: Suggestion): number => Math.min(...edits.map(({ start }) => start));

/** The outermost function that a fix changes, or else the statement at the top level. */
export function partAround({ locator }: OpenFile, suggestion: Suggestion): Statement | undefined {
  return partAt(locator.source, firstEdit(suggestion));
}

/** A function's statements. At the top level, those of the part and of what is built on its variables. */
function statementsOf(code: Code, part: Statement): Statement[] {
  if (part.kind === "function") return [...statementsIn([part])];
  const names = new Set<string>();
  return code.body.flatMap((top) => {
    const own = top.start < part.start ? [] : [...statementsIn([top], ({ kind }) => kind !== "function")];
    const parts = own.flatMap(expressionsOf).flatMap(partsOf);
    if (top !== part && !parts.some((node) => node.kind === "name" && names.has(node.name))) return [];
    for (const name of own.flatMap(boundNames)) names.add(name);
    return own;
  });
}

function statementsSent(code: Code, queries: readonly CheckedQuery[]): number {
  return queries.reduce((sum, { located, trace }) => {
    const isInner = queries.some((other) => other.located !== located && encloses(other.located.span, located.span));
    const isSubquery = isInner && located.kind === "query" && located.isLazy && !isReadAt(code, located.node);
    return isSubquery ? sum : sum + trace.sent.length * PASSES ** loopsAround(code, located.node).length;
  }, 0);
}

/** A module of the project that this one imports under a condition only, or is itself, can't just be imported. */
function mayImportInCircle(code: Code, { imports = [] }: Suggestion): boolean {
  const own = imports.filter(({ module }) => !/^(django\.|datetime$)/.test(module));
  const names = own.length > 0 ? namesBoundIn(code.body) : [];
  return own.some(({ name }) => names.includes(name));
}

/** Tries fixes on a copy of one file. Only the function that a fix changes is evaluated again. */
export class Verifier {
  private readonly code: Code;
  private readonly asWritten = new Map<Statement, Outcome>();

  constructor(
    private readonly workspace: Workspace,
    private readonly file: OpenFile,
    private readonly rules: readonly Rule[],
  ) {
    this.code = new Code(file);
  }

  /** All that a fix changes, with its imports. Undefined where it breaks the code, leaves the problem or makes another. */
  editsOf(suggestion: Suggestion, target: Placed): Edit[] | undefined {
    const { code, file } = this;
    const edits = suggestion.edits.flatMap((edit) => fittedToStrings(code, edit) ?? []);
    // A fix of a migration spans several parts, and is judged by the one that has the problem.
    const anchor = suggestion.keepsHistory ? (target.checked?.located ?? target).span.start : firstEdit(suggestion);
    const part = partAt(file.locator.source, anchor);
    // A migration that has been applied somewhere is history.
    const isHistory = purposeOf(file) === "migration" && !suggestion.keepsHistory;
    if (!part || edits.length < suggestion.edits.length || isHistory || mayImportInCircle(code, suggestion))
      return undefined;
    // It would take a comment with it.
    if (edits.some((edit) => code.text(edit).includes("#") && !edit.text.includes("#"))) return undefined;
    const fitted = { ...suggestion, edits };
    const imports = importEdits(code, suggestion.imports ?? []);
    if (imports.some(({ start }) => start > firstEdit(suggestion))) return undefined;
    const isSound = (): boolean =>
      this.parses(part, anchor, imports, fitted) && this.improves(part, anchor, fitted, target);
    return this.workspace.guarded(() => file.withItsOptions(isSound), false) ? [...imports, ...edits] : undefined;
  }

  private parses(part: Statement, anchor: number, imports: readonly Edit[], suggestion: Suggestion): boolean {
    const { source } = this.file.locator;
    const fixed = new ParsedFile(source.path, applyEdits(source.text, [...imports, ...suggestion.edits]));
    const twin = partAt(fixed, shifted(anchor, suggestion.edits) + (imports[0]?.text.length ?? 0));
    const broken = ({ body }: SourceFile): number => body.filter(({ kind }) => kind === "broken").length;
    return (
      twin !== undefined &&
      broken(fixed) <= broken(source) &&
      syntaxFaults([twin], fixed.text) <= syntaxFaults([part], source.text)
    );
  }

  private improves(part: Statement, anchor: number, suggestion: Suggestion, target: Placed): boolean {
    const { code, file } = this;
    const imports = localImports(code, part.kind === "function" ? part.definition.body : code.body, suggestion);
    const variant = editedCopy(file, applyEdits(file.source.text, [...imports, ...suggestion.edits]));
    const shift = imports[0]?.text.length ?? 0;
    const twin = partAt(variant.locator.source, shifted(anchor, suggestion.edits) + shift);
    if (!twin) return false;
    const before = this.asWritten.get(part) ?? this.outcome(file, part);
    this.asWritten.set(part, before);
    const after = this.outcome(variant, twin);
    const change = (counts: (placed: Placed) => boolean): number =>
      after.placed.filter(counts).length - before.placed.filter(counts).length;
    const isError = target.rule === invalidQuery;
    const isLikeTarget = ({ rule, problem }: Placed): boolean =>
      rule === target.rule && (!isError || problem.message === target.problem.message);
    // A problem that shows only through a caller is out of sight here, both before and after.
    if (change(isLikeTarget) >= 0 && after.placed.some(isLikeTarget)) return false;
    if (isError) {
      // A query that was refused hid its statements and its other problems. Only the corrected argument must be right.
      const start = firstEdit(suggestion) + shift;
      const touched = argumentsAround(new Code(variant), { start, end: start + 1 });
      return !after.refusals.some((span) => touched.some((each) => span.start < each.end && each.start < span.end));
    }
    // Right rows are worth more than an index, and a fix may only bring another doubt to light.
    const isLesser = (rule: Rule): boolean => rule.isAdvisory === true && !target.rule.isAdvisory;
    return (
      after.failures <= before.failures &&
      after.statements <= before.statements &&
      this.rules.every((rule) => isLesser(rule) || change((each) => each.rule === rule) <= 0)
    );
  }

  private outcome(file: OpenFile, part: Statement): Outcome {
    const code = new Code(file);
    const statements = statementsOf(code, part);
    const located = statements.flatMap((statement) => file.locator.all(statement));
    const inspected = [
      ...located.flatMap((each) => inspect(this.workspace, file, each, this.rules)),
      ...statements.flatMap((each) => inspectStatement(this.workspace, file, each, this.rules)),
    ];
    const queries = inspected.flatMap(({ checked }) => checked ?? []);
    return {
      placed: placeAll(file, inspected).placed,
      statements: statementsSent(code, queries),
      failures: located.filter(({ kind }) => kind !== "query").length,
      refusals: queries.flatMap(({ located: query, trace }) => {
        const error = query.kind === "raised" ? query.error : trace.error;
        return error && !error.misspelling ? (error.span ?? query.span) : [];
      }),
    };
  }
}

/** The argument at a place, and those of its call that may hold the same keyword. */
function argumentsAround(code: Code, place: Range): readonly Range[] {
  const call = code.nodesAround(code.span(place)).findLast((node) => node.kind === "call");
  return call?.args.filter((argument) => encloses(argument, place) || argument.spread === "**") ?? [place];
}
