import type { Sources } from "../sources";

/** A `class` statement, as far as its text tells. */
interface Outline {
  readonly name: string;
  readonly bases: readonly string[];
  /** The text of its body. */
  readonly body: string;
}

const CLASS = /^class +(\w+)(?:\[[^\]]*\])?(?:\(([^)]*)\))?:/gm;
const NEXT_STATEMENT = /^[A-Za-z_@]/gm;

function outlinesIn(text: string): Outline[] {
  return Array.from(text.matchAll(CLASS), ({ 0: header, 1: name = "", 2: bases = "", index }) => {
    const start = (NEXT_STATEMENT.lastIndex = index + header.length);
    const body = text.slice(start, NEXT_STATEMENT.exec(text)?.index);
    return { name, bases: bases.replace(/\[[^\]]*\]|\w+\.|\w+=[\w.]+/g, "").match(/\w+/g) ?? [], body };
  });
}

function defines({ body }: Outline, attribute: string): boolean {
  if (!body.includes(attribute)) return false;
  const indent = /\n([ \t]+)\S/.exec(body)?.[1] ?? " ";
  return new RegExp(`^${indent}(?:(?:async )?def )?${attribute} *[(=:]`, "m").test(body);
}

/** Outlives an edit of another file. */
const outlined = new WeakMap<Sources, Map<string, { text: string; outlines: Outline[] }>>();

/** Which classes of some files extend which, by their names alone, so that nothing is parsed or imported. */
export class ClassHierarchy {
  private readonly byName = new Map<string, Outline>();
  private readonly byBase = new Map<string, Outline[]>();
  private readonly answers = new Map<string, string | undefined>();

  constructor(sources: Sources, files: readonly string[]) {
    const known = outlined.get(sources) ?? new Map<string, { text: string; outlines: Outline[] }>();
    outlined.set(sources, known);
    for (const file of files) {
      const text = sources.read(file) ?? "";
      if (known.get(file)?.text !== text) known.set(file, { text, outlines: outlinesIn(text) });
      for (const outline of known.get(file)?.outlines ?? []) this.add(outline);
    }
  }

  first(cls: string): string | undefined {
    return this.byBase.get(cls)?.find(({ name }) => name !== cls)?.name;
  }

  /** The name of a subclass that has the attribute from its own body or from a mixin. */
  overriding(cls: string, attribute: string): string | undefined {
    const key = `${cls}.${attribute}`;
    if (!this.answers.has(key)) this.answers.set(key, this.search(cls, attribute));
    return this.answers.get(key);
  }

  private add(outline: Outline): void {
    this.byName.set(outline.name, outline);
    for (const base of outline.bases) {
      const subclasses = this.byBase.get(base);
      if (subclasses) subclasses.push(outline);
      else this.byBase.set(base, [outline]);
    }
  }

  private search(cls: string, attribute: string): string | undefined {
    const family = new Set([cls]);
    for (const base of family) {
      // `class Order(shop.Order)` is most likely the class that is asked about.
      for (const subclass of this.byBase.get(base)?.filter(({ name }) => name !== cls) ?? []) {
        const mixins = subclass.bases
          .slice(0, subclass.bases.indexOf(base))
          .flatMap((name) => this.byName.get(name) ?? []);
        if ([subclass, ...mixins].some((each) => defines(each, attribute))) return subclass.name;
        family.add(subclass.name);
      }
    }
    return undefined;
  }
}
