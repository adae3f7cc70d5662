import path from "node:path";
import { userClass } from "../../django";
import { BoundMethod, covers, Dict, tentatively, Unknown, type Value } from "../../python";
import { attributeMeaning } from "./attributes";
import { type Meaning, unclear, UNRELATED } from "./meaning";
import type { Models } from "./models";
import type { Occurrence } from "./occurrences";
import { allKnown, instanceOf, isUntyped, type Known, type PythonFile, shortened } from "./python-file";
import { contextAt, genericContext } from "./template-context";
import { type Binding, bindingAt, bindingsOf, type Tag, tagsOf } from "./template-syntax";
import { outsideMeaning } from "./texts";

/** Filters that give some of the same items. */
const KEEPS_ITEMS = /^(slice|dictsort(reversed)?|default|default_if_none)\b/;
/** What `form.title` has in a template is the input's, whatever a model may have under the same name. */
const FORM_INPUT = /(^|[._])form\.(?!instance$|initial$|cleaned_data$|data$)\w+$/;
const OF_INPUT = /^(value|label|name|errors|field|data|help_text|initial)$/;
const NOTHING: Known = { values: [] };

export interface TemplateSources {
  readonly templates: readonly string[];
  readonly modules: readonly string[];
  text(file: string): string;
  python(file: string): PythonFile | undefined;
}

/** As the loaders know it. */
function nameOf(template: string): string {
  return /.*\/(?:templates|jinja2)\/(.+)$/.exec(template)?.[1] ?? path.posix.basename(template);
}

function quotedIn(text: string, name: string): number[] {
  const offsets: number[] = [];
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1))
    if (/^["']{2}$/.test(text.charAt(at - 1) + text.charAt(at + name.length))) offsets.push(at);
  return offsets;
}

/** Works out what the words of templates stand for, from the views that render them and the templates that include them. */
export class TemplateMeanings {
  private readonly tags = new Map<string, readonly Tag[]>();
  private readonly contexts = new Map<string, Known>();

  constructor(
    private readonly models: Models,
    private readonly sources: TemplateSources,
  ) {}

  of(template: string, occurrence: Occurrence): Meaning {
    const text = this.sources.text(template);
    const tag = this.tagsOf(template).find((each) => covers(each, occurrence.start));
    if (!tag) return outsideMeaning(text, occurrence);
    if (tag.name === "#" || occurrence.form === "hook") return UNRELATED;
    const before = text.slice(tag.start, occurrence.start).replace(/\w*$/, "");
    if (/["']/.test(before.replace(/"[^"]*"|'[^']*'/g, "")) || /\bby\s+[\w.]*$/.test(before)) {
      const isName =
        /(["']-?|\bby\s+)[\w.]*$/.test(before) && /^[\w.]*(["']|\s+as\b)/.test(text.slice(occurrence.end, tag.end));
      const isLabel = /^(url|static|include|extends|trans(late)?)$/.test(tag.name) || /_\(["']$/.test(before);
      return isName && !isLabel ? unclear("template", "a tag or a filter may look it up") : UNRELATED;
    }
    const owner = /([\w.]+)\.$/.exec(before)?.[1];
    if (owner === undefined && !before.endsWith(".")) return UNRELATED;
    if (occurrence.word !== occurrence.identifier)
      return unclear("template", "it may be a key of `values()`, or an annotation");
    const known = owner === undefined ? NOTHING : this.valuesOf(template, tag.start, owner);
    const unknown = `the class of \`${shortened(owner ?? before)}\` is not known`;
    // A template looks up keys as it does attributes, and a dict may be a row of `values()`.
    const values = known.values.filter((value) => !(value instanceof Dict));
    const doubts = { guess: known.guess, gap: values.length < known.values.length ? unknown : known.gap };
    const found = values.length > 0 ? { values, ...doubts } : { values, guess: unknown };
    const meaning = attributeMeaning(this.models, found, owner?.split(".").at(-1) ?? "", occurrence, true);
    const isOfInput = values.length === 0 && FORM_INPUT.test(owner ?? "") && OF_INPUT.test(occurrence.word);
    return { ...meaning, kind: "template", isOutside: meaning.isOutside === true || isOfInput };
  }

  private tagsOf(template: string): readonly Tag[] {
    const tags = this.tags.get(template) ?? tagsOf(this.sources.text(template));
    this.tags.set(template, tags);
    return tags;
  }

  private valuesOf(template: string, offset: number, expression: string): Known {
    const [chain = "", ...filters] = expression.split("|");
    const [variable = "", ...names] = chain.split(".");
    if (!/^[a-z_]\w*$/i.test(variable)) return NOTHING;
    const binding = bindingAt(this.tagsOf(template), offset, variable);
    const start = binding ? this.bound(template, binding) : this.context(template, variable);
    const known = names.reduce((owner, name) => this.mapped(owner, (value) => this.attribute(value, name)), start);
    const filter = filters.find((each) => !KEEPS_ITEMS.test(each));
    return filter === undefined
      ? known
      : { ...known, guess: `what the filter \`${shortened(filter)}\` gives is not known` };
  }

  private bound(template: string, { expression, isItem, offset }: Binding): Known {
    const known = expression === undefined ? NOTHING : this.valuesOf(template, offset, expression);
    if (!isItem) return known;
    return this.mapped(known, (value) => {
      const { items, more } = this.models.django.py.contents(value);
      return more === undefined ? items : [...items, more];
    });
  }

  private attribute(owner: Value, name: string): Value[] {
    const { py } = this.models.django;
    const entry = owner instanceof Dict ? owner.get(name) : undefined;
    const found = entry === undefined ? py.getAttribute(owner, name) : entry;
    return [found instanceof BoundMethod ? py.call(found) : found];
  }

  private mapped(known: Known, step: (value: Value) => readonly Value[]): Known {
    const { py } = this.models.django;
    const results = known.values.map(
      (value) => py.isolated(() => tentatively(() => py.attempt(() => step(value)))) ?? [],
    );
    const typed = results.map((each) => each.filter((value) => value !== null && !isUntyped(value)));
    const gap = typed.some((each) => each.length === 0)
      ? "some of the values that it may have are not known"
      : known.gap;
    return { values: typed.flat(), guess: known.guess, gap };
  }

  /** What a variable is where the template doesn't set it. */
  private context(template: string, variable: string): Known {
    const key = `${variable} ${template}`;
    const earlier = this.contexts.get(key);
    if (earlier) return earlier;
    // A template may include itself.
    this.contexts.set(key, NOTHING);
    const all = [...this.fromViews(template, variable), ...this.fromTemplates(template, variable)];
    const known = allKnown(all);
    const gap = all.some(({ values }) => values.length === 0)
      ? `what \`${variable}\` is elsewhere is not known`
      : known.gap;
    // What is not known at one place doesn't weaken what is known at another.
    const guess = all.find(({ values, guess }) => guess && values.length > 0)?.guess;
    const found =
      known.values.length > 0 ? { values: known.values, guess, gap } : this.byConvention(template, variable);
    this.contexts.set(key, found);
    return found;
  }

  private fromViews(template: string, variable: string): Known[] {
    const { sources } = this;
    return sources.modules.flatMap((module) =>
      quotedIn(sources.text(module), nameOf(template)).flatMap((offset) => {
        const file = sources.python(module);
        return file ? contextAt(file, offset, variable) : [];
      }),
    );
  }

  private fromTemplates(template: string, variable: string): Known[] {
    return this.sources.templates.flatMap((other) =>
      quotedIn(this.sources.text(other), nameOf(template)).flatMap((offset) => {
        const tag = this.tagsOf(other).find((each) => covers(each, offset));
        if (tag?.name !== "include" && tag?.name !== "extends") return [];
        const given = bindingsOf(tag).get(variable);
        return given ? this.bound(other, given) : this.valuesOf(other, tag.start, variable);
      }),
    );
  }

  /** The variables of Django's context processors, and of the generic views whose default template this is. */
  private byConvention(template: string, variable: string): Known {
    const { models } = this;
    const user = /^(user|request)$/.test(variable) && models.django.py.isolated(() => userClass(models.django));
    if (user) {
      const instance = instanceOf(models, user);
      const request = new Dict([["user", instance]]).withMore(new Unknown("request", "it comes from the browser"));
      return { values: [variable === "user" ? instance : request] };
    }
    const [, app, name, suffix] =
      /^(\w+)\/(\w+?)_(list|detail|form|confirm_delete)\.html$/.exec(nameOf(template)) ?? [];
    const model = suffix === undefined ? undefined : models.django.schema.get(`${app ?? ""}.${name ?? ""}`);
    return model ? { values: genericContext(models, model, variable, suffix === "list") } : NOTHING;
  }
}
