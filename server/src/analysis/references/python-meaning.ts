import type { Field } from "../../orm/schema/field";
import { Class, covers, type Expression, type SourceFile, type Statement, targetsOf, typeOf } from "../../python";
import { expressionsOf, statementsIn } from "../../python";
import { calledName } from "../rules/code/code";
import { attributeMeaning, fieldIn } from "./attributes";
import { boundField, hasOwnSource, subjectsAt } from "./class-subjects";
import { type Destination, isImported } from "./destinations";
import { Flow } from "./flow";
import { combined, type Meaning, unclear, UNRELATED } from "./meaning";
import type { Models } from "./models";
import type { Occurrence } from "./occurrences";
import { type PythonFile, rootOf } from "./python-file";
import { OUTSIDE, proseMeaning } from "./texts";

const PATH = /^[ru]?(["'])[-^=@$]?([\p{L}\p{N}_.]+)\1$/iu;
/** The mappings of a form or a serializer whose keys are its fields. */
const FIELD_MAPPINGS = /^(cleaned_data|validated_data|fields|base_fields|changed_data|initial|errors|attrs|data)$/;
const RECEIVED = /\.json\(\)|\bjson\.loads\(|\.(GET|POST|query_params|cleaned_data)\b|\b(request|response)\.data\b/;

function lastName(node: Expression): string {
  return node.kind === "name" ? node.name : node.kind === "attribute" ? node.name.text : "";
}

/** Whether a mapping is what a request, a response or a form holds, or a part of that. */
function isReceived(file: PythonFile, node: Expression): boolean {
  if (RECEIVED.test(file.text(node))) return true;
  const root = rootOf(node);
  const scope = root.kind === "name" ? file.scopeAt(node.start) : undefined;
  const sources = [...statementsIn(scope ? [scope] : [])]
    .filter((each) => targetsOf(each).some((target) => file.text(target) === file.text(root)))
    .flatMap((each) => expressionsOf(each).slice(0, 1));
  return sources.length > 0 && sources.every((each) => RECEIVED.test(file.text(each)));
}

/** Works out what the words of Python files stand for. */
export class PythonMeanings {
  constructor(
    private readonly models: Models,
    private readonly open: (source: SourceFile) => PythonFile,
    /** Whether any query of the project may add an annotation of this name. */
    private readonly isAnnotation: (name: string) => boolean,
  ) {}

  of(file: PythonFile, occurrence: Occurrence): Meaning {
    const { start, form, route, word, identifier } = occurrence;
    const statement = file.statementsAt(start).at(-1);
    const node = file.nodesAt(start).at(-1);
    if (statement?.kind === "broken" || node?.kind === "unreadable") return unclear("text", "this code can't be read");
    if (!node) return statement ? this.inHeader(file, statement, occurrence) : UNRELATED;
    if (node.kind === "constant" || node.kind === "template") return this.inString(file, node, occurrence);
    if (form === "element") return UNRELATED;
    if (node.kind === "name") return this.asVariable(file, node, occurrence);
    if (node.kind === "attribute" && covers(node.name, start)) {
      if (word === identifier) {
        const found = this.asAttribute(file, node.owner, occurrence);
        const parent = file.parentOf(node);
        // A field's value is not called, so on an unknown object this is some method.
        const isMethod = form === "plain" && parent?.kind === "call" && parent.callee === node;
        return isMethod && found.fields.length === 0 ? UNRELATED : found;
      }
      return identifier.startsWith("__")
        ? UNRELATED
        : unclear("attribute", "it may be an annotation that is named after it");
    }
    const isKeyword = node.kind === "call" && node.args.some(({ name }) => name && covers(name, start));
    if (!isKeyword || (form !== "plain" && form !== "key")) return UNRELATED;
    return this.atAll(new Flow(this.open).ofKeyword(file, node, identifier), route, occurrence);
  }

  private asAttribute(file: PythonFile, owner: Expression, occurrence: Occurrence): Meaning {
    if (isImported(file.valueOf(owner))) return UNRELATED;
    return attributeMeaning(this.models, file.valuesOf(owner), lastName(owner), occurrence);
  }

  /** The name of a method, or a keyword of a class pattern. */
  private inHeader(file: PythonFile, statement: Statement, occurrence: Occurrence): Meaning {
    const { start, end, form, name, word, identifier } = occurrence;
    const { text } = file.source;
    if (statement.kind === "match" && /^\w*=/.test(text.slice(end, end + 5)))
      return unclear("attribute", "it is in a pattern");
    const owner = file.scopeAt(start);
    const isName = statement.kind === "function" && /\bdef\s+\w*$/.test(text.slice(statement.start, start));
    if (!isName || owner?.kind !== "class" || word !== identifier) return UNRELATED;
    const cls = file.classOf(owner);
    const models = cls ? this.models.ofClass(cls) : [];
    if (form === "method") return { kind: "attribute", fields: models.map((model) => fieldIn(model, occurrence)) };
    if (form !== "hook" || models.length > 0) return UNRELATED;
    const bound = boundField(this.models, cls, name);
    // A mixin's hook serves the forms that inherit it.
    const isMixin = !bound && !this.models.assignment(cls?.mro ?? [], name);
    return (
      bound ??
      (isMixin ? { ...unclear("form", `the model of ${owner.name.text} is not known`), isOutside: true } : UNRELATED)
    );
  }

  /** Only the names of a class body can be fields. */
  private asVariable(file: PythonFile, node: Expression, occurrence: Occurrence): Meaning {
    const owner = file.scopeAt(node.start);
    const isLocal = file.nodesAt(node.start).some(({ kind }) => kind === "lambda" || kind === "comprehension");
    if (owner?.kind !== "class" || isLocal || occurrence.form !== "plain") return UNRELATED;
    const statement = file.statementsAt(node.start).at(-1);
    const isTarget = statement !== undefined && targetsOf(statement).includes(node);
    const cls = file.classOf(owner);
    const assigned = cls && this.models.assignment([cls], occurrence.identifier);
    const models = cls ? this.models.ofClass(cls) : [];
    if (cls && models.length > 0) {
      if (!assigned || (!isTarget && assigned.span.start >= (statement?.start ?? 0))) return UNRELATED;
      return this.inModelBody(cls, occurrence, isTarget);
    }
    const value = statement?.kind === "assign" ? statement.value : undefined;
    if (!isTarget || value?.kind !== "call" || hasOwnSource(value)) return UNRELATED;
    if (occurrence.word !== occurrence.identifier) {
      const found = this.at(
        { on: "models", kind: "form", models: subjectsAt(file, node.start) },
        occurrence.route,
        occurrence,
      );
      return { ...found, guess: "it may be a filter that is named after its path" };
    }
    const bound = boundField(this.models, cls, occurrence.name);
    if (bound) return bound;
    const isField = /(Field|Filter|Column|Serializer)$/.test(calledName(value) ?? "");
    return isField ? unclear("form", `${owner.name.text} may hand this field on to a model`) : UNRELATED;
  }

  private inModelBody(cls: Class, occurrence: Occurrence, isTarget: boolean): Meaning {
    const { models } = this;
    if (occurrence.word !== occurrence.identifier) return UNRELATED;
    const fields = models.ofClass(cls).flatMap((model) => fieldIn(model, occurrence) ?? []);
    const own = fields.filter((field) => models.declarationOf(field)?.owner === cls);
    const inherited = cls.mro
      .slice(1)
      .flatMap((base) => (models.assignment([base], occurrence.name) ? models.ofClass(base) : []));
    const hidden = inherited.flatMap((model) => fieldIn(model, occurrence) ?? []);
    return {
      kind: isTarget ? "declaration" : "attribute",
      fields: own,
      gap: hidden.length > 0 ? `${cls.name} overrides what it inherits under this name` : undefined,
      among: [...own, ...hidden.filter((field) => !own.includes(field))],
    };
  }

  private inString(file: PythonFile, node: Expression, occurrence: Occurrence): Meaning {
    const statement = file.statementsAt(node.start).at(-1);
    if (statement?.kind === "expression" && statement.value === node) return UNRELATED;
    const literal = file.text(node);
    const path = node.kind === "constant" ? PATH.exec(literal)?.[2] : undefined;
    const isRaw = file
      .nodesAt(node.start)
      .some((each) => /^(raw|extra|RawSQL|execute(many)?)$/.test(calledName(each) ?? ""));
    if (path === undefined || occurrence.form === "element" || occurrence.form === "hook")
      return proseMeaning(this.models, file.source.text, literal, occurrence, isRaw);
    const before = file.source.text.slice(node.end - 1 - path.length, occurrence.start);
    const route = before.split(/__|\./).slice(0, -1);
    const found = this.atAll(new Flow(this.open).ofString(file, node), route, occurrence);
    // Most dotted strings are modules, permissions and files.
    const isUntraced = found.kind === "text" && found.fields.length === 0 && path.includes(".");
    return isUntraced && this.models.namedLike(route.at(-1) ?? "").length === 0 ? UNRELATED : found;
  }

  private atAll(destinations: readonly Destination[], route: readonly string[], occurrence: Occurrence): Meaning {
    const meanings = destinations.map((each) => this.at(each, route, occurrence));
    return meanings.length > 0 ? combined(meanings) : unclear("text", "what it is for is not known");
  }

  private at(destination: Destination, route: readonly string[], occurrence: Occurrence): Meaning {
    if (destination.on === "nothing") return UNRELATED;
    if (destination.on === "outside")
      return occurrence.word === occurrence.identifier ? OUTSIDE : this.asLoosePath(route, occurrence);
    if (destination.on !== "models") {
      const { file, owner } = destination;
      if (occurrence.word !== occurrence.identifier) return this.asLoosePath(route, occurrence);
      return destination.on === "keys"
        ? this.asKey(file, owner, occurrence)
        : this.asAttribute(file, owner, occurrence);
    }
    const { kind, models, guess, gap, isPath, annotations } = destination;
    if (annotations?.includes(route[0] ?? occurrence.word)) return UNRELATED;
    if (models.length === 0 && !isPath && occurrence.word !== occurrence.identifier)
      return this.asLoosePath(route, occurrence);
    const ends = models.map((model) => this.models.follow(model, route));
    const fields = ends.flatMap((end) => (end === undefined ? [] : [end ? fieldIn(end, occurrence) : undefined]));
    const lost = ends.includes(undefined) ? `where \`${route.join("__")}\` leads is not known` : undefined;
    const isClosed = isPath && !lost && (guess ?? gap) !== undefined && !this.isAnnotation(route[0] ?? occurrence.word);
    const every = this.everywhere(route, occurrence);
    // `name_id` is no use of a `name` that is no foreign key.
    const isImpossible = !this.models.all.some((model) => fieldIn(model, occurrence));
    return {
      kind,
      fields,
      guess,
      gap: gap ?? lost,
      among: isImpossible ? [] : isClosed && every.length > 0 ? every : undefined,
    };
  }

  /** A path from a model that is not known, or the name that Django gives to what is computed from one. */
  private asLoosePath(route: readonly string[], occurrence: Occurrence): Meaning {
    const fields = this.everywhere(route, occurrence);
    return {
      kind: "query",
      fields,
      guess: "the model that it starts from is not known",
      among: [...fields, undefined],
    };
  }

  /** What a path is from each model that has it. */
  private everywhere(route: readonly string[], occurrence: Occurrence): (Field | undefined)[] {
    return this.models.all.flatMap((model) => {
      const end = this.models.follow(model, route);
      return end === null ? [undefined] : end?.member(occurrence.word) ? [fieldIn(end, occurrence)] : [];
    });
  }

  private asKey(file: PythonFile, owner: Expression, occurrence: Occurrence): Meaning {
    const { models } = this;
    if (!models.all.some((model) => fieldIn(model, occurrence))) return UNRELATED;
    const isMapping = FIELD_MAPPINGS.test(lastName(owner));
    const [around] = file.classesAt(owner.start);
    const holder = isMapping && owner.kind === "attribute" ? owner.owner : owner;
    // In a form's own methods, these are what Django hands them under the usual names.
    const isOwn = isMapping && owner.kind === "name" && around !== undefined;
    const { values, guess } = isOwn
      ? { values: [file.classOf(around) ?? null], guess: undefined }
      : file.valuesOf(holder);
    const bound = values.flatMap(
      (value) => boundField(models, value instanceof Class ? value : typeOf(value), occurrence.word) ?? [],
    );
    if (bound.length === 0 && isReceived(file, owner)) return OUTSIDE;
    if (bound.length === 0) return unclear("text", "what this key is for is not known");
    const found = combined(bound);
    const vague =
      isOwn && /^(data|errors|initial)$/.test(lastName(owner)) ? "what this key is for is not known" : guess;
    return vague ? { ...found, guess: vague, among: undefined } : found;
  }
}
