import type { Range } from "../../python";

const TEMPLATE = /\.(html?|jinja2?|j2|djhtml)$|\/(templates|jinja2)\/.*(?<!\.(py|png|jpe?g|gif|ico|pdf|mo))$/;
const TOKEN = /\{#.*?#\}|\{%-?\s*(comment|verbatim)\b[^]*?\{%-?\s*end\1[^%]*%\}|\{\{[^]*?\}\}|\{%[^]*?%\}/g;
const BINDING = /(\w+)=([^\s"'=][^\s]*|"[^"]*"|'[^']*')/g;

/** `{{ … }}` or `{% … %}`. */
export interface Tag extends Range {
  /** Empty for a variable, and `#` for a comment. */
  readonly name: string;
  /** What follows the name. */
  readonly content: string;
}

/** What a template itself sets a variable to: an expression, or each of its items. Without one, it is not known. */
export interface Binding {
  readonly expression?: string;
  readonly isItem?: boolean;
  /** Where the expression is evaluated. */
  readonly offset: number;
}

export const isTemplate = (file: string): boolean => TEMPLATE.test(file);

export function tagsOf(text: string): Tag[] {
  return Array.from(text.matchAll(TOKEN), ({ 0: token, 1: silent, index: start }) => {
    const inside = token.slice(2, -2).replace(/^-|-$/g, "").trim();
    const name =
      silent || token.startsWith("{#") ? "#" : token.startsWith("{{") ? "" : (/^\w*/.exec(inside)?.[0] ?? "");
    return { start, end: start + token.length, name, content: inside.slice(name.length).trim() };
  });
}

/** The variables that a tag sets. */
export function bindingsOf({ name, content, start: offset }: Tag): Map<string, Binding> {
  const [, targets, source] = name === "for" ? (/^(.+?)\s+in\s+(\S+)/.exec(content) ?? []) : [];
  if (targets !== undefined) {
    const names = targets.split(",").map((each) => each.trim());
    return new Map(
      names.map((each) => [each, { offset, isItem: true, expression: names.length > 1 ? undefined : source }]),
    );
  }
  const takesKeywords = /^(with|include|blocktrans(late)?|set)$/.test(name);
  const written = name === "set" ? content.replace(/\s*=\s*/, "=") : content;
  const keywords = takesKeywords
    ? Array.from(written.matchAll(BINDING), ([, key = "", value]) => [key, value] as const)
    : [];
  const renamed = Array.from(
    content.matchAll(/(\S+)\s+as\s+(\w+)/g),
    ([, value, key = ""]) => [key, takesKeywords ? value : undefined] as const,
  );
  return new Map([...keywords, ...renamed].map(([key, expression]) => [key, { offset, expression }]));
}

/** How the template sets a variable at an offset. Undefined where it comes from outside. */
export function bindingAt(tags: readonly Tag[], offset: number, variable: string): Binding | undefined {
  const scopes = [new Map<string, Binding>()];
  for (const tag of tags.filter(({ end, name }) => end <= offset && name !== "#" && name !== "include")) {
    if (/^(for|with|blocktrans(late)?)$/.test(tag.name)) scopes.push(bindingsOf(tag));
    else if (/^end(for|with|blocktrans(late)?)$/.test(tag.name) && scopes.length > 1) scopes.pop();
    else if (tag.name !== "") for (const [name, binding] of bindingsOf(tag)) scopes.at(-1)?.set(name, binding);
  }
  return scopes.findLast((scope) => scope.has(variable))?.get(variable);
}
