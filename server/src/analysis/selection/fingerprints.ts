import { expressionsOf, ParsedFile, provideTreeSitter, statementsAt } from "../../python";
import type { Range } from "../../python";
import type { Finding } from "../answers";
import { digest } from "../cache/digests";
import { chainsAt } from "../locate/chains";
import { SourceText } from "../workspace/source-text";
import { startTreeSitter } from "../workspace/tree-sitter";

/** What tells a finding from others in its file, wherever its lines move. */
export interface Fingerprint {
  readonly rule: string;
  /** The classes and functions around it, as a dotted name. */
  readonly scope: string;
  /** The query that it is in, without what a formatter may change. */
  readonly code: string;
}

const LONGEST_CODE = 100;
const STRING_OR_COMMENT = /("""|'''|"|')((?:\\[^]|[^\\])*?)\1|#.*/g;

function normalized(code: string): string {
  const bare = code
    .replace(STRING_OR_COMMENT, (_, quote?: string, text?: string) =>
      quote ? `'${text?.replace(/\\?["']/g, "'") ?? ""}'` : "",
    )
    .replace(/\\\r?\n|\s+/g, "")
    .replace(/,(?=[)\]}])/g, "");
  return shortened(bare);
}

/** A formatter also adds and drops brackets around what it wraps. */
const comparable = (code: string): string => code.replace(/[()]/g, "");

function shortened(code: string): string {
  const letters = comparable(code);
  return letters.length > LONGEST_CODE ? `${letters.slice(0, LONGEST_CODE)}~${digest(letters).slice(0, 8)}` : code;
}

/** Equal for fingerprints of the same trap in the same code, in whichever function. */
export const codeKey = ({ rule, code }: Fingerprint): string => `${rule} ${comparable(code)}`;

/** For the findings of one file, which has this text. */
export function fingerprinter(file: string, text: string): (finding: Finding) => Fingerprint {
  provideTreeSitter(startTreeSitter);
  const source = new SourceText(file, text);
  const body = file.endsWith(".py") ? new ParsedFile(file, text).body : [];
  return ({ rule, line, column, endLine, endColumn }) => {
    const own: Range = { start: source.offset(line, column) ?? 0, end: source.offset(endLine, endColumn) ?? 0 };
    const around = statementsAt(body, own.start);
    const scope = around.flatMap((each) =>
      each.kind === "function" ? each.definition.name : each.kind === "class" ? each.name.text : [],
    );
    const chains = chainsAt(around.slice(-1).flatMap(expressionsOf), own.start).filter(({ end }) => end >= own.end);
    const { start, end } = chains.findLast(({ kind }) => kind === "call" || kind === "attribute") ?? own;
    const code = text.slice(start, end);
    // A finding in a comment or in a template is its own text.
    return { rule, scope: scope.join("."), code: chains.length > 0 ? normalized(code) : code.replace(/\s+/g, " ") };
  };
}
