import type { Operation, Statement } from "../../orm/operation";
import { Placeholder, type Param } from "../../orm/placeholder";
import { PreviewFailed } from "../../scratch/types";
import { type Datum, isList } from "../../values/datum";
import { Raised } from "../../values/errors";
import type { ExplainedParameter } from "../answers";
import { typeName } from "../details/rows";
import type { BlockingPreview } from "./blocking-preview";
import { typedValue } from "./inputs";
import type { Trace } from "./trace";

/** A placeholder's value before `convert`. */
interface Found {
  readonly value: Datum;
  readonly sample: boolean;
}

export type Values = ReadonlyMap<Placeholder, Found>;
export type Bound = ExplainedParameter & { readonly value: Datum };

/** Gives each placeholder its value: what the user typed, what an earlier operation returned, or a sample. */
export class Bindings {
  /** What each operation returned; nothing for one that failed. None runs twice. */
  readonly results = new Map<Operation, { readonly result: unknown } | undefined>();

  constructor(
    private readonly blocking: BlockingPreview,
    private readonly inputs: ReadonlyMap<string, string>,
    /** Runs an operation that was left for later, since its result is now needed. */
    private readonly catchUp: (operation: Operation) => void,
  ) {}

  findAll(params: readonly Param[], statement?: Statement, trace?: Trace): Values {
    const found = new Map<Placeholder, Found>();
    for (const param of params) if (param instanceof Placeholder) found.set(param, this.find(param, statement));
    for (const [{ name, type, provenance }, each] of found) {
      if (provenance.kind !== "contentType") trace?.inputs.set(name, { name, type: typeName(type), ...each });
      else if (trace) trace.usesContentTypes = true;
    }
    return found;
  }

  /** What was fetched for a placeholder that stays a parameter. */
  peek(placeholder: Placeholder): Datum | undefined {
    const known = this.inputs.has(placeholder.name) ? this.shaping(placeholder) : this.known(placeholder);
    return known instanceof Placeholder ? undefined : known;
  }

  /** A typed None, boolean or list, for which Django writes other SQL. Any other typed value stays a parameter. */
  shaping({ name }: Placeholder): Datum | undefined {
    const typed = this.typed(name);
    return typed === null || typeof typed === "boolean" || (typed !== undefined && isList(typed)) ? typed : undefined;
  }

  /** What the user typed for a name. */
  typed(name: string): Datum | undefined {
    const text = this.inputs.get(name);
    return text === undefined ? undefined : typedValue(text);
  }

  private find(placeholder: Placeholder, statement: Statement | undefined): Found {
    const { provenance, name } = placeholder;
    if (provenance.kind === "contentType" && !this.inputs.has(name)) {
      return { value: this.blocking.contentTypeId(provenance.model), sample: false };
    }
    const known = this.known(placeholder);
    if (known === undefined) return { value: this.blocking.sample(placeholder, statement), sample: true };
    if (!(known instanceof Placeholder)) return { value: known, sample: false };
    const inner = this.find(known, statement);
    return { ...inner, value: converted(known, inner) };
  }

  /** What was typed or fetched for a placeholder, which may be another one. */
  private known({ provenance, name }: Placeholder): Param | undefined {
    if (this.inputs.has(name)) return this.typed(name);
    if (provenance.kind !== "result") return undefined;
    if (!this.results.has(provenance.operation)) this.catchUp(provenance.operation);
    const earlier = this.results.get(provenance.operation);
    return earlier && provenance.read(earlier.result);
  }
}

export function converted(placeholder: Placeholder, { value, sample }: Found): Datum {
  try {
    return placeholder.convert(value);
  } catch (error) {
    // Django would refuse the user's own value too, but a value that we made up says nothing about the code.
    if (sample && error instanceof Raised) throw new PreviewFailed(`no sample value suits \`${placeholder.name}\``);
    throw error;
  }
}

export function bound(param: Param, values: Values): Bound {
  if (!(param instanceof Placeholder)) return { value: param };
  const found = values.get(param) ?? { value: null, sample: true };
  return { name: param.name, value: converted(param, found), given: found.value, sample: found.sample };
}
