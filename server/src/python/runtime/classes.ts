import { Raised, Undecidable } from "../../values/errors";
import { MENTIONS } from "../inquiries";
import { unrecorded } from "../ledger";
import { swapAssumptions } from "../objects/assumptions";
import { Call } from "../objects/call";
import { Class, mostDerived, type ClassFacts } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { currentTrial } from "../objects/journal";
import { NameReads } from "../objects/name-log";
import { asString, unexpected } from "../objects/native";
import { OBJECT, TYPE } from "../objects/types";
import { Instance, MethodWrapper, plain, Super, TypeAlias, Unknown, UserFunction, type Value } from "../objects/value";
import type { Expression, SourceFile, StatementOf } from "../syntax/ast";
import { statementsIn, targetsOf } from "../syntax/walk";
import { annotate } from "./annotations";
import { evaluateArguments } from "./arguments";
import { getAttribute, specialMethod } from "./attributes";
import { invoke } from "./calls";
import type { Frame } from "./frame";
import { docstringOf } from "./function-attributes";
import { guessedNames } from "./guessed-names";
import { isInstalledCode } from "./libraries";

export const IMPLICIT_WRAPPERS = new Map<string, "class" | "static">([
  ["__new__", "static"],
  ["__init_subclass__", "class"],
  ["__class_getitem__", "class"],
]);

/** What a `class` statement tells `type.__new__`, past any metaclass in between, through the namespace. */
class Definition extends Instance {
  constructor(
    readonly facts: ClassFacts,
    readonly body: Frame,
  ) {
    super(OBJECT);
  }
}

const DEFINITION = "__classcell__";

export function defineClass(node: StatementOf<"class">, frame: Frame): Value {
  const { py } = frame;
  const header = evaluateArguments(node.args, frame, {});
  const { assumptions } = py;
  const body = frame.child("class");
  body.observer = frame.observer;
  body.className = node.name.text;
  body.locals.set("__module__", frame.module.name);
  body.execute(node.body);

  // A second run of a module, for the user to look at, shares the classes of the first.
  const original = frame.observer && py.originalClass(node, frame.source);
  swapAssumptions(assumptions);
  if (original) return (body.madeClass = original);

  const keywords = new Map(header.keywords);
  const stated = keywords.get("metaclass");
  keywords.delete("metaclass");
  const written = header.args.map((base) => (base instanceof TypeAlias ? (base.origin ?? null) : base));
  const bases = written.filter((base) => base instanceof Class);
  const unreadBases = [...written, header.unknownSpread].filter((base) => base instanceof Unknown);
  if (node.body.some((statement) => statement.kind === "broken")) {
    unreadBases.push(frame.unknown(node.name, "there is a syntax error in its body"));
  }
  const entries = body.locals.entries();
  // Each attribute rests on what its own statement assumed, and the class on none of that.
  swapAssumptions(assumptions);
  const [unread] = written.filter((base) => base instanceof Unknown);
  const implied =
    unread &&
    py.host.impliedBase?.(
      unread,
      entries.map(([, value]) => value),
    );
  if (implied && !bases.some((base) => base.extends(implied))) bases.push(implied);
  const namespace = new Dict(entries);
  const definition = new Definition(
    {
      span: frame.span(node.name),
      doc: docstringOf(node.body),
      unreadBases,
      guessed: guessedNames(node.body, body),
      ...attributeFacts(node, frame),
    },
    body,
  );
  namespace.set(DEFINITION, definition);

  const metaclass = mostDerived([stated instanceof Class ? stated : TYPE, ...bases.map((base) => base.metaclass)]);
  const call = new Call(py, [node.name.text, new Tuple(bases), namespace], keywords, { span: frame.span(node.name) });
  let made: Value;
  try {
    made = invoke(stated instanceof UserFunction ? stated : (metaclass ?? TYPE), call);
  } catch (error) {
    if (!(error instanceof Raised || error instanceof Undecidable) || !isOfLibrary(metaclass)) throw error;
    // What its own body says still holds, and whatever the metaclass would have added is unknown.
    unreadBases.push(new Unknown(metaclass.name, `it was not followed to the end: ${error.message}`));
    made = createClass(
      metaclass,
      new Call(py, [node.name.text, new Tuple(bases), new Dict([...entries, [DEFINITION, definition]])]),
    );
  }
  swapAssumptions(assumptions);
  if (made instanceof Class) {
    for (const [name] of entries) made.attributes.qualify(name, body.locals.assumptionsOf(name));
  }
  if (made instanceof Class && currentTrial() === 0 && !frame.self) py.classes.set(node, made);
  return made;
}

/** Whether a metaclass is an installed package's own, with none of the host's under it. */
function isOfLibrary(metaclass: Class | undefined): metaclass is Class {
  const isPlain = metaclass?.mro.every(({ facts }) => !facts.isNative || facts.isFrozen) ?? false;
  return isPlain && isInstalledCode(metaclass?.facts.span?.file ?? "");
}

function attributeFacts({ body }: StatementOf<"class">, frame: Frame): ClassFacts {
  const { source } = frame;
  let { text } = source;
  let found: Map<string, { target: Expression; source: SourceFile }[]> | undefined;
  return {
    assignments(name) {
      const { sources } = frame.py;
      // Only the methods that have the name can change the answer.
      sources.ledger?.note(MENTIONS, source.path, name);
      if (found && text === source.text) return found.get(name);
      [found, text] = [new Map(), source.text];
      for (const target of unrecorded(sources, () => [...statementsIn(body)]).flatMap(targetsOf)) {
        if (target.kind !== "attribute" || target.owner.kind !== "name" || !/^(self|cls)$/.test(target.owner.name))
          continue;
        found.set(target.name.text, [...(found.get(target.name.text) ?? []), { target, source }]);
      }
      return found.get(name);
    },
    annotated(name, unknown) {
      const stated = body.find(
        (each) =>
          each.kind === "assign" &&
          each.annotation &&
          each.targets[0]?.kind === "name" &&
          each.targets[0].name === name,
      );
      return stated?.kind === "assign" && stated.annotation ? annotate(unknown, stated.annotation, frame) : undefined;
    },
  };
}

/** What `type.__new__(metaclass, name, bases, namespace)` does. */
export function createClass(metaclass: Class, call: Call): Class {
  const { py } = call;
  const [name, written, given, keywords] = call.bind("name", "bases", "namespace", "**");
  const namespace = plain(given);
  if (!(namespace instanceof Dict)) throw unexpected(namespace, "a dict");
  const definition = namespace.get(DEFINITION);
  const stated = definition instanceof Definition ? definition : undefined;
  const all = py.iterate(written);
  const bases = all.filter((base) => base instanceof Class);
  const module = namespace.get("__module__") ?? call.site.frame?.module.name;
  const cls = new Class(asString(name), bases.length > 0 ? bases : [OBJECT], {
    unreadBases: [...all, namespace.more].filter((base) => base instanceof Unknown),
    ...stated?.facts,
    module: typeof module === "string" ? module : undefined,
    metaclass: metaclass === TYPE ? undefined : metaclass,
  });
  if (stated) stated.body.madeClass ??= cls;
  for (const base of py.modules.readsThrough && cls.attributes.isLasting ? bases : [])
    py.subclasses.set(base, (py.subclasses.get(base) ?? new Map<string, Class>()).set(cls.dottedName, cls));
  if (py.nameLog.isOn && cls.attributes.isLasting) {
    cls.attributes.reads = new NameReads(py.nameLog);
    py.nameLog.classes.push(cls);
  }
  for (const [key, value] of namespace.entries()) {
    if (typeof key !== "string" || key === DEFINITION) continue;
    const wrapper = value instanceof UserFunction && IMPLICIT_WRAPPERS.get(key);
    cls.attributes.set(key, wrapper ? new MethodWrapper(wrapper, value) : value);
  }
  // A hook that fails leaves a class that is still mostly right.
  for (const [key, value] of namespace.entries()) {
    const hook = value instanceof Instance ? specialMethod(py, value, "__set_name__") : undefined;
    if (hook !== undefined) py.attempt(() => py.call(hook, [cls, key]));
  }
  py.attempt(() => py.call(getAttribute(py, new Super(cls, cls), "__init_subclass__"), [], keywords));
  return cls;
}
