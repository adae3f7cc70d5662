import { modelOf, projectStatus } from "../../django";
import { isReverse } from "../../orm/schema/model";
import { Class, Holder, Module, NativeFunction, typeOf, UserFunction, type Value } from "../../python";
import { Code } from "../rules/code/code";
import type { OpenFile } from "../workspace/open-project";
import { isScratchpadModule } from "../workspace/scratchpad";
import { editedCopy } from "../workspace/edited-copy";
import type { Choice } from "./choices";
import { unclosed } from "./half-typed";
import type { Completions } from "./index";

/** Stands for the attribute that is being typed, so that the line can be read. */
const STAND_IN = "x";

function choiceOf(name: string, value: unknown): Choice {
  if (value instanceof Class) return { name, kind: "class" };
  return { name, kind: value instanceof UserFunction || value instanceof NativeFunction ? "method" : "name" };
}

/** The public attributes of these holders. The first that has a name supplies it. */
function choicesIn(holders: readonly Holder[]): Choice[] {
  const found = new Map<string, Choice>();
  for (const { attributes } of holders) {
    for (const name of attributes.names()) {
      if (!name.startsWith("_") && !found.has(name)) found.set(name, choiceOf(name, attributes.peek(name)));
    }
  }
  return [...found.values()];
}

/** The value before the dot that ends `before`. */
function ownerAfter(file: OpenFile, before: string, brackets: string): Value | undefined {
  for (const ending of ["", ": pass"]) {
    const code = new Code(editedCopy(file, `${before}${STAND_IN}${brackets}${ending}\n`));
    const node = code.nodesAround(code.span({ start: before.length, end: before.length + STAND_IN.length })).at(-1);
    if (node?.kind === "attribute") return code.valueOf(node.owner);
  }
  return undefined;
}

function attributesOf(owner: Value, { project }: OpenFile): Choice[] {
  if (owner instanceof Module) return choicesIn([owner]);
  const cls = owner instanceof Class ? owner : typeOf(owner);
  const model = modelOf(project.django, cls);
  // A model's managers and its reverse relations are looked up on demand, and are in no list of attributes.
  const managers = model && projectStatus(project).models.find(({ label }) => label === model.label)?.managers;
  const fields = model?.memberNames().flatMap((name) => {
    const member = model.member(name);
    return member && isReverse(member) ? (member.accessor ?? []) : name;
  });
  const first = (owner instanceof Class ? managers : fields) ?? [];
  const others = choicesIn(owner instanceof Holder ? [owner, ...cls.mro] : cls.mro);
  return [
    ...first.map((name): Choice => ({ name, kind: owner instanceof Class ? "name" : "field" })),
    ...others.filter(({ name }) => !first.includes(name)),
  ];
}

/** The models first. */
function namesInScope({ project, source }: OpenFile): Choice[] {
  const importable = projectStatus(project).models.filter(({ module }) => module !== undefined);
  const models = new Map(importable.map(({ name, module }) => [name, module]));
  const others = choicesIn([project.django.py.modules.loadFile(source.file)]).filter(({ name }) => !models.has(name));
  return [...Array.from(models, ([name, detail]): Choice => ({ name, kind: "class", detail })), ...others];
}

/** Models, variables and attributes, for a scratchpad. In a Python file they are left to the Python extension. */
export function scratchpadNames(file: OpenFile, offset: number): Completions | undefined {
  const { source } = file;
  if (!isScratchpadModule(source.file)) return undefined;
  const written =
    /[\p{L}\p{N}_]*$/u.exec(source.text.slice(source.text.lastIndexOf("\n", offset - 1), offset))?.[0] ?? "";
  const start = offset - written.length;
  const before = source.text.slice(0, start);
  const open = unclosed(source.text.slice(0, offset));
  if (!open || open.quote || /^\d/.test(written) || (!written && /["'-]$/.test(before))) return undefined;
  const region = source.region({ file: source.file, start, end: offset });
  if (!before.endsWith(".")) return { region, written, choices: namesInScope(file) };
  const owner = ownerAfter(file, before, open.brackets);
  return owner === undefined ? undefined : { region, written, choices: attributesOf(owner, file) };
}
