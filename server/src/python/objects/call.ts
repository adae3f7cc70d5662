import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Interpreter } from "../interpreter";
import type { Frame } from "../runtime/frame";
import { Unknown, type UnknownFacts, type Value } from "./value";

/** Where a call is written. */
export interface CallSite {
  readonly span?: Span;
  /** The name of the method or function. */
  readonly nameSpan?: Span;
  /** Its source text. */
  readonly text?: string;
  /** The name that is called. */
  readonly name?: string;
  readonly frame?: Frame;
  readonly argumentSpans?: readonly (Span | undefined)[];
  /** `whole` is `name=value`. For a `**` argument both are that argument. */
  readonly keywordSpans?: ReadonlyMap<string, { readonly name: Span; readonly whole: Span }>;
  /** Set where a `*` argument holds further items that aren't known. */
  readonly moreArguments?: Unknown;
  /** Set where a `**` argument holds further keywords that aren't known. */
  readonly moreKeywords?: Unknown;
}

type Bound<Name> = Name extends "*"
  ? Value[]
  : Name extends "**"
    ? Map<string, Value>
    : Name extends `${string}?`
      ? Value | undefined
      : Value;

const NO_KEYWORDS: ReadonlyMap<string, Value> = new Map();
const NOWHERE: CallSite = withSpans({}, undefined);

/** Spelled out, since a spread of sites of many shapes is slow. */
function withSpans(site: CallSite, argumentSpans: CallSite["argumentSpans"]): CallSite {
  const { span, nameSpan, text, name, frame, keywordSpans, moreArguments, moreKeywords } = site;
  return { span, nameSpan, text, name, frame, argumentSpans, keywordSpans, moreArguments, moreKeywords };
}

/** The arguments of one call. */
export class Call {
  constructor(
    readonly py: Interpreter,
    readonly args: readonly Value[] = [],
    readonly keywords: ReadonlyMap<string, Value> = NO_KEYWORDS,
    readonly site: CallSite = NOWHERE,
  ) {}

  get span(): Span | undefined {
    return this.site.span;
  }

  /** An unknown `*args` or `**kwargs`. */
  get unknownSpread(): Unknown | undefined {
    return this.site.moreArguments ?? this.site.moreKeywords;
  }

  /** The argument given at this position or by this keyword; else the whole call. */
  spanOf(...places: readonly (number | string)[]): Span | undefined {
    const { argumentSpans, keywordSpans, span } = this.site;
    for (const at of places) {
      const found = typeof at === "number" ? argumentSpans?.[at] : keywordSpans?.get(at)?.whole;
      if (found) return found;
    }
    return span;
  }

  /** Just the keyword's name; else the whole call. */
  keywordSpan(name: string): Span | undefined {
    return this.site.keywordSpans?.get(name)?.name ?? this.site.span;
  }

  /** An unknown result, named after this call. */
  unknown(reason: string, facts: UnknownFacts = {}): Unknown {
    return new Unknown(this.site.text ?? "…", reason, { span: this.span, ...facts });
  }

  prepend(first: Value): Call {
    const { site } = this;
    const shifted = site.argumentSpans?.length ? withSpans(site, [undefined, ...site.argumentSpans]) : site;
    return new Call(this.py, [first, ...this.args], this.keywords, shifted);
  }

  /** The first argument, and the call without it. */
  shift(): [Value, Call] {
    const { args, site } = this;
    const first = args[0];
    if (first === undefined) throw this.mistake("is missing its first argument");
    const shifted = site.argumentSpans?.length ? withSpans(site, site.argumentSpans.slice(1)) : site;
    return [first, new Call(this.py, args.slice(1), this.keywords, shifted)];
  }

  /** Other arguments at the same place in the source. */
  with(args: readonly Value[], keywords: ReadonlyMap<string, Value> = NO_KEYWORDS): Call {
    return new Call(this.py, args, keywords, withSpans(this.site, undefined));
  }

  /**
   * Binds the arguments as Python would: `bind("name", "size?", "*", "flat?", "**")`. A `?` marks an optional
   * parameter; `*` and `**` collect the rest; names after `*` are keyword-only. Throws `Undecidable` on an unknown spread.
   */
  bind<const Names extends readonly string[]>(...names: Names): { -readonly [I in keyof Names]: Bound<Names[I]> } {
    const spread = this.unknownSpread;
    if (spread) throw new Undecidable(`the arguments in \`${spread.text}\` are not known`);
    const unused = this.keywords.size > 0 || names.includes("**") ? new Map(this.keywords) : undefined;
    let position = 0;
    const bound = names.map((written) => {
      if (written === "**") return unused;
      if (written === "*") {
        const rest = this.args.slice(position);
        position = Infinity;
        return rest;
      }
      const given = position < this.args.length ? this.args[position] : undefined;
      position++;
      if (given !== undefined && !unused?.size) return given;
      const name = written.endsWith("?") ? written.slice(0, -1) : written;
      const named = unused?.get(name);
      unused?.delete(name);
      if (given !== undefined && named !== undefined) throw this.mistake(`is given \`${name}\` twice`, name);
      if (given === undefined && named === undefined && name === written) throw this.mistake(`needs \`${name}\``);
      return given === undefined ? named : given;
    });
    if (position < this.args.length) throw this.mistake(`takes at most ${position} positional arguments`, position);
    const stray = unused?.size && !names.includes("**") ? unused.keys().next().value : undefined;
    if (stray !== undefined) throw this.mistake(`has no parameter \`${stray}\``, stray);
    return bound as { -readonly [I in keyof Names]: Bound<Names[I]> };
  }

  /** A `TypeError` about this call's arguments. */
  mistake(problem: string, place?: number | string): Raised {
    const callee = this.site.name ? `${this.site.name}()` : "The function";
    return new Raised("TypeError", `${callee} ${problem}.`, place === undefined ? this.span : this.spanOf(place));
  }
}
