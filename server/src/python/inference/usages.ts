import { MENTIONS } from "../inquiries";
import type { Interpreter } from "../interpreter";
import { type Assumptions, assumed } from "../objects/assumptions";
import { Class } from "../objects/class";
import {
  BoundMethod,
  Holder,
  Instance,
  type ParameterOrigin,
  Unknown,
  UserFunction,
  type Value,
} from "../objects/value";
import type { Observation } from "../runtime/observer";
import { Survey } from "../survey";
import type { Expression, ExpressionOf, FunctionDefinition, SourceFile } from "../syntax/ast";
import { expressionsAt, statementsAt } from "../syntax/walk";
import type { TextSearch } from "./text-search";

/** What an unknown may be, if the assumptions hold. */
export interface Possibility {
  readonly value: Value;
  readonly assumptions: Assumptions;
}

const MAX_FILES_READ = 12;

function lastName(node: Expression): string | undefined {
  if (node.kind === "subscript") return lastName(node.owner);
  return node.kind === "name" ? node.name : node.kind === "attribute" ? node.name.text : undefined;
}

function* offsetsOf(word: string, { text }: SourceFile): Generator<number> {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
    if (!/\w/.test(text.charAt(at - 1))) yield at;
  }
}

function placeOf({ path, text }: SourceFile, offset: number): string {
  return `${path.split("/").slice(-2).join("/")}:${text.slice(0, offset).split("\n").length}`;
}

function runs(callee: Value | undefined, definition: FunctionDefinition, depth = 0): boolean {
  if (callee instanceof BoundMethod) return runs(callee.callable, definition, depth);
  if (callee instanceof UserFunction && callee.definition === definition) return true;
  if (!(callee instanceof Holder) || depth > 5) return false;
  const inner = callee instanceof Class ? callee.lookup("__init__") : callee.attributes.get("__wrapped__");
  return runs(inner, definition, depth + 1);
}

/** Asks the rest of the project what it does with a function or a class. It lasts until a file changes. */
export class Usages {
  readonly examples = new Map<object, readonly Possibility[]>();
  private readonly search: TextSearch;
  private readonly surveys = new Map<SourceFile, Survey<undefined>>();

  constructor(
    private readonly py: Interpreter,
    readonly revision: number,
  ) {
    this.search = py.sources.search;
  }

  /** What is remembered here costs no steps, so one file's check would get further for what another's had asked. */
  forget(): void {
    this.examples.clear();
    this.surveys.clear();
  }

  /** What each caller passes. */
  *arguments(origin: ParameterOrigin): Generator<Possibility> {
    const { definition, parameter, source, owner } = origin;
    const name = definition.name === "__init__" && owner ? owner.name : definition.name;
    for (const [call, caller] of this.callsOf(name, source.path)) {
      const seen = this.argument(call, caller, origin);
      const assumption = assumed("callersArgument", parameter.name, placeOf(caller, call.callee.end));
      if (seen?.value !== undefined) yield { value: seen.value, assumptions: [assumption, ...seen.assumptions] };
    }
  }

  /** What the methods of a class assign to an attribute of `self`. */
  *assignments(cls: Class, name: string): Generator<Possibility> {
    for (const { facts } of cls.mro) {
      for (const { target, source } of facts.assignments?.(name) ?? []) {
        const seen = this.observe(target, source);
        const assumption = assumed("assignedElsewhere", name, placeOf(source, target.start));
        if (seen?.value !== undefined) yield { value: seen.value, assumptions: [assumption, ...seen.assumptions] };
      }
    }
  }

  /** The instances of a class that the project makes. */
  *instances(cls: Class): Generator<Possibility> {
    for (const [call, source] of cls.facts.span ? this.callsOf(cls.name, cls.facts.span.file) : []) {
      const seen = this.observe(call, source);
      const assumption = assumed("madeElsewhere", cls.name, placeOf(source, call.start));
      if (seen?.value instanceof Instance && seen.value.cls === cls)
        yield { value: seen.value, assumptions: [assumption, ...seen.assumptions] };
    }
  }

  *classesNaming(name: string, near: string, mayCall: boolean): Generator<Class> {
    for (const source of this.sourcesWith(name, near)) {
      for (const offset of offsetsOf(name, source)) {
        const node = statementsAt(source.body, offset).findLast((each) => each.kind === "class");
        const isNamed = node && !(mayCall ? /\w/ : /[\w(]/).test(source.text.charAt(offset + name.length));
        const made = isNamed && this.py.originalClass(node, source);
        if (made) yield made;
      }
    }
  }

  /** Its direct subclasses. */
  *subclasses(cls: Class): Generator<Class> {
    for (const source of cls.facts.span ? this.sourcesWith(cls.name, cls.facts.span.file) : []) {
      for (const offset of offsetsOf(cls.name, source)) {
        const node = statementsAt(source.body, offset).at(-1);
        const isBase =
          node?.kind === "class" &&
          node.args.some(({ value, start, end }) => start <= offset && offset < end && lastName(value) === cls.name);
        const made = isBase ? this.py.originalClass(node, source) : undefined;
        if (made?.bases.includes(cls)) yield made;
      }
    }
  }

  /** What the text of its project says about the subclasses of a class. */
  subclassOf({ name, facts: { span } }: Class, attribute?: string): string | undefined {
    return span && this.search.subclassOf(name, span.file, attribute);
  }

  private argument(call: ExpressionOf<"call">, caller: SourceFile, origin: ParameterOrigin): Observation | undefined {
    const { definition, parameter, owner } = origin;
    const callee = this.observe(call.callee, caller)?.value;
    // A method of an unknown object can only be told by its name, if no other file has one of that name.
    const isByName =
      owner !== undefined &&
      callee instanceof Unknown &&
      !callee.facts.imported &&
      this.search.filesWith(`def ${definition.name}(`, origin.source.path).length === 1;
    if (!isByName && !runs(callee, definition)) return undefined;
    const isBound = isByName || callee instanceof BoundMethod || callee instanceof Class;
    const position = definition.parameters.indexOf(parameter) - Number(isBound);
    const leading = call.args.slice(0, position + 1);
    const isPlaced = parameter.mode !== "keyword" && leading.every(({ name, spread }) => !name && !spread);
    const given =
      call.args.find(({ name }) => name?.text === parameter.name) ?? (isPlaced ? leading[position] : undefined);
    return given && this.observe(given.value, caller);
  }

  private *callsOf(name: string, near: string): Generator<[ExpressionOf<"call">, SourceFile]> {
    for (const source of this.sourcesWith(`${name}(`, near)) {
      for (const offset of offsetsOf(`${name}(`, source)) {
        const call = expressionsAt(source.body, offset + name.length).findLast((node) => node.kind === "call");
        if (call && lastName(call.callee) === name) yield [call, source];
      }
    }
  }

  private *sourcesWith(text: string, near: string): Generator<SourceFile> {
    for (const path of this.search.filesWith(text, near).slice(0, MAX_FILES_READ)) {
      const source = this.py.sources.parse(path);
      this.py.sources.ledger?.note(MENTIONS, path, text);
      if (source) yield source;
    }
  }

  private observe(node: Expression, source: SourceFile): Observation | undefined {
    if (node.kind === "constant") return { value: node.value, effects: [], assumptions: [], isUnreached: false };
    const survey = this.surveys.get(source) ?? new Survey(this.py, source, () => undefined, { isLocal: true });
    this.surveys.set(source, survey);
    const seen = survey.at(node);
    const general =
      seen?.value instanceof Instance
        ? this.py.host.generalized?.(seen.value, source.text.slice(node.start, node.end))
        : undefined;
    return seen && general !== undefined ? { ...seen, value: general } : seen;
  }
}
