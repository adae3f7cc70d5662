import { Instance, type Module, type Place, plain, type SourceFile, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { mayBeOurs, passedOver } from "./mistakes";
import { type Lasting, lasting, used } from "./state";
import { Visit } from "./visit";
import { wrapMethod } from "./wrap";

/** Tags that only hold others. They are in a statement's stack, but would crowd its tree. */
const FRAMING = /^\{% (extends|block|if|with|autoescape|spaceless|localize|localtime|language|filter)\b/;

interface Tag {
  readonly place: Place;
  readonly label: string;
}

/** Where a tag stands. A token knows only its line, so its text is searched for from there. */
function tagOf(source: SourceFile, line: number, contents: string): Tag {
  const { text } = source;
  let start = 0;
  for (let passed = 1; passed < line; passed++) start = text.indexOf("\n", start) + 1;
  for (const match of text.slice(start).matchAll(/\{\{.*?\}\}|\{%.*?%\}/gs)) {
    const [written] = match;
    if (written.slice(2, -2).trim() !== contents) continue;
    const place = { source, start: start + match.index, end: start + match.index + written.length };
    return { place, label: `${written.slice(0, 2)} ${contents.replaceAll(/\s+/g, " ")} ${written.slice(-2)}` };
  }
  return { place: { source, start, end: start }, label: contents };
}

/** Compiles each template once, and tells the tracer which of its tags is being rendered. */
export function adaptTemplates(dj: Django, module: Module): void {
  const { py } = dj;
  const compiled = new Map<string, { readonly text: string; readonly made: Lasting<readonly [Value, Value?]> }>();
  const tags = new WeakMap<Instance, Tag | undefined>();
  const text = (owner: Value | undefined, name: string): string | undefined => {
    const value = plain(option(owner, name) ?? null);
    return typeof value === "string" ? value : undefined;
  };

  wrapMethod(module, "Template", "compile_nodelist", (self, _, run) => {
    const [file, source] = [text(option(self, "origin"), "name"), text(self, "source")];
    if (!(self instanceof Instance) || source === undefined || file === undefined || file.startsWith("<")) return run();
    const key = `${(option(self, "engine") as Instance | undefined)?.key ?? ""} ${file}`;
    let known = compiled.get(key);
    if (known?.text !== source) {
      known = { text: source, made: lasting(dj, () => [run(), self.attributes.get("extra_data")] as const) };
      compiled.set(key, known);
    }
    const [nodes, extra] = used(dj, known.made);
    if (extra !== undefined) self.attributes.set("extra_data", extra);
    return nodes;
  });

  const find = (node: Instance): Tag | undefined => {
    const token = option(node, "token");
    const [path, line] = [text(option(node, "origin"), "name"), option(token, "lineno")];
    const source = path === undefined || path.startsWith("<") ? undefined : py.sources.read(path);
    if (path === undefined || source === undefined || typeof line !== "bigint") return undefined;
    return tagOf({ path, text: source, body: [] }, Number(line), text(token, "contents") ?? "");
  };

  wrapMethod(module, "Node", "render_annotated", (node, _, run) => {
    const { tracer } = py;
    if (!tracer || !(node instanceof Instance)) return run();
    if (!tags.has(node)) tags.set(node, find(node));
    const tag = tags.get(node);
    const render = (): Value => {
      const { evaluation } = py;
      const { unknowns } = evaluation;
      try {
        const output = tracer instanceof Visit ? tracer.inTag(run) : run();
        // What a page shows decides no statement, and unknown text would make all that is done with it a guess.
        return output === undefined || output instanceof Unknown ? "" : output;
      } catch (error) {
        if (error instanceof Undecidable) tracer.skip(error.message);
        // After a guess, any error may be ours.
        else if (error instanceof Raised && (mayBeOurs(py, error) || evaluation.unknowns > unknowns))
          tracer.skip(passedOver(error));
        else throw error;
        return "";
      }
    };
    return tag ? tracer.through(tag.place, tag.label, FRAMING.test(tag.label), render) : render();
  });
}
