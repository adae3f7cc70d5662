import type { Sources } from "../sources";

/** A `class` statement, as far as its text tells. */
interface Outline {
  readonly name: string;
  readonly bases: readonly string[];
  /** The text of its body. */
  readonly body: string;
  /** The names that its body binds, once they were needed. */
  attributes?: ReadonlySet<string>;
}

const CLASS = /^class +(\w+)(?:\[[^\]]*\])?(?:\(([^)]*)\))?:/gm;
const NEXT_STATEMENT = /^[A-Za-z_@]/gm;
const ATTRIBUTE = /^([ \t]+)(?:(?:async )?def )?([^\s(=:]+) *[(=:]/gm;

function outlinesIn(text: string): Outline[] {
  return Array.from(text.matchAll(CLASS), ({ 0: header, 1: name = "", 2: bases = "", index }) => {
    const start = (NEXT_STATEMENT.lastIndex = index + header.length);
    const body = text.slice(start, NEXT_STATEMENT.exec(text)?.index);
    return { name, bases: bases.replace(/\[[^\]]*\]|\w+\.|\w+=[\w.]+/g, "").match(/\w+/g) ?? [], body };
  });
}

function attributesOf(outline: Outline): ReadonlySet<string> {
  if (outline.attributes) return outline.attributes;
  const own = /\n([ \t]+)\S/.exec(outline.body)?.[1] ?? " ";
  const attributes = new Set<string>();
  for (const [, indent, name = ""] of outline.body.matchAll(ATTRIBUTE)) if (indent === own) attributes.add(name);
  return (outline.attributes = attributes);
}

function defines(outline: Outline, attribute: string): boolean {
  return (outline.attributes !== undefined || outline.body.includes(attribute)) && attributesOf(outline).has(attribute);
}

/** All that the answers rest on. */
function summaryOf(outlines: readonly Outline[]): string {
  return JSON.stringify(outlines.map((each) => [each.name, each.bases, [...attributesOf(each)]]));
}

/** Which classes of some files extend which, by their names alone, so that nothing is parsed or imported. */
export class ClassHierarchy {
  private readonly byFile = new Map<string, readonly Outline[]>();
  private readonly byName = new Map<string, Outline>();
  private readonly byBase = new Map<string, Outline[]>();
  private readonly answers = new Map<string, string | undefined>();

  constructor(
    private readonly sources: Sources,
    files: readonly string[],
  ) {
    for (const file of files) this.byFile.set(file, outlinesIn(sources.read(file) ?? ""));
    this.index();
  }

  /** Takes in an edit. Most change nothing here. */
  edited(file: string): void {
    const before = this.byFile.get(file);
    if (!before) return;
    const after = outlinesIn(this.sources.read(file) ?? "");
    if (summaryOf(before) === summaryOf(after)) return;
    this.byFile.set(file, after);
    this.index();
  }

  /** For `Class`, the name of a subclass. For `Class.attribute`, of one that has it from its own body or from a mixin. */
  subclassFor(key: string): string | undefined {
    const dot = key.lastIndexOf(".");
    if (dot < 0) return this.byBase.get(key)?.find(({ name }) => name !== key)?.name;
    if (!this.answers.has(key)) this.answers.set(key, this.search(key.slice(0, dot), key.slice(dot + 1)));
    return this.answers.get(key);
  }

  private index(): void {
    for (const known of [this.byName, this.byBase, this.answers]) known.clear();
    for (const outlines of this.byFile.values()) for (const outline of outlines) this.add(outline);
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
