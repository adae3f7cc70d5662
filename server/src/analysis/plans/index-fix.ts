import { BUILT_IN_FOLDER } from "../../django";
import type { Model } from "../../orm/schema/model";
import { Class, type Expression, type Range, type Statement, type StatementOf, statementsIn } from "../../python";
import { sharesScope, type Value } from "../../python";
import type { Fix } from "../answers";
import { Code } from "../rules/code/code";
import { type Edit, insert, surround } from "../rules/code/edits";
import { importEdits, Names } from "../rules/code/imports";
import { boundNames } from "../rules/code/scope";
import type { OpenFile } from "../workspace/open-project";
import type { Candidate } from "./candidate";

type ClassNode = StatementOf<"class">;

/** Why a model's indexes are not the project's to change, if that is so. */
export function whyNotEditable({ declaration, madeFor, label }: Model, root: string): string | undefined {
  const file = declaration.span?.file ?? BUILT_IN_FOLDER;
  if (madeFor) return `Django makes the table of \`${madeFor.name}\` by itself`;
  if (declaration.unmanaged) return `migrations don't manage ${label}`;
  const isInstalled = file.startsWith(BUILT_IN_FOLDER) || /\/(site|dist)-packages\//.test(file.replace(root, ""));
  return isInstalled ? `${label} is not one of the project's own models` : undefined;
}

/** The statements of a class that set a name, also under an `if`. */
const bindings = ({ body }: ClassNode, name: string): Statement[] =>
  [...statementsIn(body, sharesScope)].filter((each) => boundNames(each).includes(name));

/** Adds an index to the `Meta` of one class. */
class IndexWriter {
  private readonly text: string;
  private readonly newline: string;
  /** One level of indentation. */
  private readonly step: string;

  constructor(
    private readonly code: Code,
    private readonly cls: ClassNode,
    private readonly index: string,
  ) {
    this.text = code.file.source.text;
    this.newline = /\r\n?|\n/.exec(this.text)?.[0] ?? "\n";
    this.step = this.bodyIndentOf(cls)?.slice(this.indentOf(cls)?.length) ?? "";
  }

  /** Undefined for a class that is written on one line, and wherever an edit might hide options that the model has. */
  edits(): Edit[] | undefined {
    const { cls } = this;
    const meta = bindings(cls, "Meta").at(-1);
    if (!meta) return this.withMeta();
    if (meta.kind !== "class" || !cls.body.includes(meta)) return undefined;
    const stated = bindings(meta, "indexes");
    const last = stated.at(-1);
    if (last?.kind === "assign" && last.value && last.targets.length === 1 && meta.body.includes(last))
      return last.targets[0]?.kind === "name" ? this.appended(last.value) : undefined;
    if (stated.some((each) => meta.body.includes(each))) return this.after(meta, undefined, this.assignment("indexes"));
    if (last || meta.args.some(({ value }) => !(this.resolved(value) instanceof Class))) return undefined;
    const inherited = meta.args.find(({ value }) => this.attribute(value, "indexes"));
    return this.after(meta, undefined, this.assignment(inherited && `${this.code.text(inherited.value)}.indexes`));
  }

  /** A `Meta` of its own would hide that of an abstract base, so it extends that. */
  private withMeta(): Edit[] | undefined {
    const { cls, step } = this;
    const own = this.global(cls.name.text);
    if (!(own instanceof Class)) return undefined;
    const inherited = own.lookup("Meta");
    const bases = cls.args.flatMap(({ name, value }) => (name ? [] : value.kind === "subscript" ? value.owner : value));
    const base = inherited && bases.find((each) => this.attribute(each, "Meta") === inherited);
    if (inherited && !base) return undefined;
    const parent = base && `${this.code.text(base)}.Meta`;
    const hasIndexes = inherited instanceof Class && inherited.lookup("indexes") !== undefined;
    const body = this.assignment(hasIndexes && parent ? `${parent}.indexes` : undefined).map((line) => step + line);
    const firstMethod = cls.body.findIndex(({ kind }) => kind === "function");
    // Django's own style has it after the fields, and before the methods.
    return this.after(cls, cls.body[firstMethod - 1], ["", `class Meta${parent ? `(${parent})` : ""}:`, ...body]);
  }

  private assignment(earlier: string | undefined): string[] {
    const items = [...(earlier ? [`*${earlier}`] : []), this.index];
    return ["indexes = [", ...items.map((item) => `${this.step}${item},`), "]"];
  }

  private appended(value: Expression): Edit[] {
    const { text, index } = this;
    if (value.kind !== "collection" || value.type === "set" || !this.isPlainList(value, value.items)) {
      const isAtom = ["name", "attribute", "call", "comprehension"].includes(value.kind);
      return surround(value, isAtom ? "[*" : "[*(", `${isAtom ? "" : ")"}, ${index}]`);
    }
    const last = value.items.at(-1);
    if (!last) return [insert(value.start + 1, value.type === "tuple" ? `${index},` : index)];
    const [indent, rest] = [this.indentOf(last), /^[ \t]*(,?)[ \t]*(#.*)?(?=[\r\n])/.exec(text.slice(last.end))];
    if (indent === undefined || !rest) return [insert(last.end, `, ${index}`)];
    const line = insert(last.end + rest[0].length, `${this.newline}${indent}${index},`);
    return rest[1] ? [line] : [insert(last.end, ","), line];
  }

  /** In brackets, with nothing between its items but comments and a comma right after each. */
  private isPlainList(list: Range, items: readonly Range[]): boolean {
    const starts = [...items.map(({ start }) => start), list.end];
    const gaps = [list.start, ...items.map(({ end }) => end)].map((end, index) => this.text.slice(end, starts[index]));
    const shape = gaps.map((gap) => gap.replaceAll(/#.*/g, "")).join("x");
    return /^[[(]\s*(x *,\s*)*(x\s*)?[\])]$/.test(shape);
  }

  /** Adds lines to a class, after one of its statements or else at its end. */
  private after(owner: ClassNode, statement: Statement | undefined, lines: readonly string[]): Edit[] | undefined {
    const indent = this.bodyIndentOf(owner);
    if (indent === undefined) return undefined;
    const end = (statement ?? owner).start + this.code.text(statement ?? owner).trimEnd().length;
    const rest = /^[^\r\n]*/.exec(this.text.slice(end))?.[0] ?? "";
    return [insert(end + rest.length, lines.map((line) => this.newline + (line && indent + line)).join(""))];
  }

  /** `pass` is no statement of the tree. */
  private bodyIndentOf(owner: ClassNode): string | undefined {
    const [first] = owner.body;
    return first ? this.indentOf(first) : /[\r\n]([ \t]+)pass\b/.exec(this.code.text(owner))?.[1];
  }

  /** Undefined where other code comes before it on its line. */
  private indentOf({ start }: Range): string | undefined {
    const before = /[^\r\n]*$/.exec(this.text.slice(Math.max(0, start - 400), start))?.[0] ?? "";
    return /^[ \t]*@?$/.test(before) ? before.replace("@", "") : undefined;
  }

  private attribute(node: Expression, name: string): Value | undefined {
    const value = this.resolved(node);
    return value instanceof Class ? value.lookup(name) : undefined;
  }

  /** What a dotted name means at the top of the file. */
  private resolved(node: Expression): Value | undefined {
    if (node.kind === "name") return this.global(node.name);
    if (node.kind !== "attribute") return undefined;
    const { py } = this.code.file.project.django;
    const owner = this.resolved(node.owner);
    return owner === undefined
      ? undefined
      : py.isolated(() => py.attempt(() => py.getAttribute(owner, node.name.text)));
  }

  private global(name: string): Value | undefined {
    const { project, source } = this.code.file;
    const { py } = project.django;
    return py.isolated(() => py.attempt(() => py.modules.loadFile(source.file).attributes.get(name)));
  }
}

/** `file` is the one that declares the model. Undefined where its class can't be found there, or can't be edited. */
export function indexFix(candidate: Candidate, file: OpenFile): Fix | undefined {
  const { name, declaration } = candidate.model;
  const code = new Code(file);
  const named = [...statementsIn(code.body)].filter(
    (each): each is ClassNode => each.kind === "class" && each.name.text === name,
  );
  const start = declaration.span?.start ?? 0;
  const cls = named.find((each) => each.start <= start && start < each.end) ?? named.at(-1);
  if (!cls) return undefined;
  const names = new Names(code, cls.body.at(-1) ?? cls);
  const index = candidate.source((module, each) => names.of(module, each));
  const edits = new IndexWriter(code, cls, index).edits();
  return (
    edits && {
      title: `Add to ${name}.Meta.indexes`,
      edits: [...importEdits(code, names.imports), ...edits].map((edit) => ({
        region: file.source.region(code.span(edit)),
        replacement: edit.text,
      })),
      safe: false,
    }
  );
}
