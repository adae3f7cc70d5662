import type { Interpreter } from "../interpreter";
import { Dict, Tuple } from "../objects/containers";
import { OBJECT } from "../objects/types";
import { Instance, type UserFunction, type Value } from "../objects/value";
import type { Block, Parameter } from "../syntax/ast";
import type { Frame } from "./frame";

const CODE_FLAGS = { plain: 0x3, "*": 0x4, "**": 0x8, generator: 0x20, coroutine: 0x80 };

export function docstringOf([first]: Block): string | undefined {
  const value = first?.kind === "expression" && first.value.kind === "constant" ? first.value.value : undefined;
  return typeof value === "string" ? value : undefined;
}

export function isAsync({ definition: { name, start, end }, closure }: UserFunction): boolean {
  if (name === "<lambda>") return false;
  const { text } = closure.source;
  const head = /^[ \t]*(async\s+)?def\b/m.exec(text.slice(text.lastIndexOf("\n", start) + 1, end));
  return head?.[1] !== undefined;
}

function qualifier(frame: Frame | undefined): string {
  return frame?.kind === "class" && frame.madeClass ? `${qualifier(frame.parent)}${frame.madeClass.name}.` : "";
}

function codeOf(self: UserFunction): Instance {
  const { name, parameters, start, isGenerator } = self.definition;
  const { path, text } = self.closure.source;
  const named = (...modes: Parameter["mode"][]): string[] =>
    modes.flatMap((mode) => parameters.filter((each) => each.mode === mode).map((each) => each.name));
  const flags =
    CODE_FLAGS.plain +
    named("*").length * CODE_FLAGS["*"] +
    named("**").length * CODE_FLAGS["**"] +
    (isGenerator ? CODE_FLAGS.generator : Number(isAsync(self)) * CODE_FLAGS.coroutine);
  const facts = {
    co_name: name,
    co_filename: path,
    co_firstlineno: BigInt(text.slice(0, start).split("\n").length),
    co_argcount: BigInt(named("positional", "either").length),
    co_posonlyargcount: BigInt(named("positional").length),
    co_kwonlyargcount: BigInt(named("keyword").length),
    co_varnames: new Tuple(named("positional", "either", "keyword", "*", "**")),
    co_flags: BigInt(flags),
  };
  const code = new Instance(OBJECT);
  for (const entry of Object.entries(facts)) code.attributes.set(...entry);
  return code;
}

/** The defaults of the keyword-only parameters, or those of the others. */
export function defaultsOf({ definition, defaults }: UserFunction, areKeywords: boolean): [string, Value][] {
  const isKeyword = (name: string): boolean =>
    definition.parameters.some((each) => each.name === name && each.mode === "keyword");
  return defaults.entries().filter(([name]) => isKeyword(name) === areKeywords);
}

function annotationsOf({ definition: { parameters, returns }, closure }: UserFunction): Dict {
  const scope = closure.child("comprehension");
  const written = [...parameters, { name: "return", annotation: returns }];
  return new Dict(
    written.flatMap(({ name, annotation }): [string, Value][] =>
      annotation ? [[name, closure.py.apart(() => scope.evaluate(annotation))?.value ?? scope.text(annotation)]] : [],
    ),
  );
}

/** What every function has, without its being in `__dict__`. */
export function functionAttribute(py: Interpreter, self: UserFunction, name: string): Value | undefined {
  const { definition, closure } = self;
  switch (name) {
    case "__name__":
      return definition.name;
    case "__qualname__":
      return qualifier(closure) + definition.name;
    case "__module__":
      return closure.module.name;
    case "__doc__":
      return definition.name === "<lambda>" ? null : (docstringOf(definition.body) ?? null);
    case "__call__":
      return self;
    case "__code__":
      return codeOf(self);
    case "__globals__":
      return py.getAttribute(closure.module, "__dict__");
    case "__annotations__":
      return annotationsOf(self);
    case "__defaults__": {
      const values = defaultsOf(self, false).map(([, value]) => value);
      return values.length > 0 ? new Tuple(values) : null;
    }
    case "__kwdefaults__": {
      const entries = defaultsOf(self, true);
      return entries.length > 0 ? new Dict(entries) : null;
    }
    default:
      return undefined;
  }
}
