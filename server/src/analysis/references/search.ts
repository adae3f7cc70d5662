import path from "node:path";
import { type Project, whyUnreadable } from "../../django";
import type { Field } from "../../orm/schema/field";
import type { SourceFile } from "../../python";
import { Configurations } from "../selection/configuration";
import { SourceFiles } from "../selection/source-files";
import { sourcePath } from "../workspace/files";
import { SourceText } from "../workspace/source-text";
import type { Workspace } from "../workspace/workspace";
import { type Meaning, unclear, UNRELATED, verdictOn } from "./meaning";
import { Models } from "./models";
import { type Occurrence, occurrencesAt, occurrencesOf } from "./occurrences";
import { PythonFile } from "./python-file";
import { PythonMeanings } from "./python-meaning";
import { TemplateMeanings } from "./template-meaning";
import { isTemplate } from "./template-syntax";
import { fixtureMeaning, outsideMeaning } from "./texts";
import type { Reference } from "./types";

const FIXTURE = /\.(jsonl?|ya?ml|xml)$/;
const SCRIPT = /(?<!\.min)\.(js|ts|jsx|tsx|vue|svelte)$/;
const MIGRATION = /\/migrations\/[^/]*\.py$|^from django\.db import (models, )?migrations\b/m;
/** How much of a long line is shown on each side of a use. */
const REACH = 70;

/** A search of one project for the uses of a field. Text finds every word that may be one, and each is then looked into. */
export class Search {
  readonly models: Models;
  readonly problems: string[] = [];
  private readonly texts = new Map<string, string>();
  private readonly opened = new Map<SourceFile, PythonFile>();
  private readonly annotations = new Map<string, boolean>();
  private readonly python: PythonMeanings;
  private listed: readonly string[] | undefined;
  private templates: TemplateMeanings | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly project: Project,
  ) {
    this.models = new Models(project.django);
    this.python = new PythonMeanings(
      this.models,
      (source) => this.open(source),
      (name) => this.isAnnotation(name),
    );
  }

  /** The project's own files. `exclude` doesn't count here: code that isn't checked would break all the same. */
  get files(): readonly string[] {
    if (this.listed) return this.listed;
    const { root } = this.project;
    const holds = (folder: string, name: string): boolean => this.workspace.files.list(folder)?.includes(name) === true;
    const isTop = (folder: string): boolean =>
      [".git", "pyproject.toml", "setup.py"].some((name) => holds(folder, name));
    // Tests and templates often lie beside the folder of manage.py.
    const top = [root, path.posix.dirname(root)].find(isTop) ?? root;
    const isWanted = (file: string): boolean =>
      file.endsWith(".py") ||
      isTemplate(sourcePath(file)) ||
      [FIXTURE, SCRIPT].some((kind) => kind.test(sourcePath(file)));
    const all = new SourceFiles(new Configurations({ read: () => undefined }), {}, isWanted)
      .within(top)
      .map(sourcePath);
    const others = all.filter((file) => file.endsWith("/manage.py")).map((file) => file.replace(/manage\.py$/, ""));
    const isOurs = (file: string): boolean =>
      file.startsWith(`${root}/`) || !others.some((each) => file.startsWith(each));
    return (this.listed = all.filter(isOurs));
  }

  text(file: string): string {
    const text = this.texts.get(file) ?? this.workspace.files.read(file) ?? "";
    this.texts.set(file, text);
    return text;
  }

  /** The field that the word at an offset surely stands for. */
  fieldAt(file: string, offset: number): { readonly field: Field; readonly occurrence: Occurrence } | undefined {
    for (const occurrence of occurrencesAt(this.text(file), offset)) {
      if (!this.models.all.some((model) => model.field(occurrence.name))) continue;
      const meaning = this.meaningOf(file, occurrence);
      const field = [...meaning.fields, ...(meaning.among ?? [])].find((each) => each);
      const isSure = field && verdictOn(meaning, (each) => this.models.areSame(field, each))?.certainty === "certain";
      if (isSure || (field && meaning.kind === "declaration" && meaning.fields[0])) return { field, occurrence };
    }
    return undefined;
  }

  /** The uses in one file. Those that only a form or a serializer would tie to the field are given apart. */
  referencesIn(file: string, field: Field): (Reference & { readonly isOutside?: boolean })[] {
    const text = this.text(file);
    const occurrences = occurrencesOf(field.name, text);
    if (file.endsWith(".py")) {
      const unreadable =
        text === "" || text.includes("\0") || occurrences.length > 0 ? this.whyUnreadable(file) : undefined;
      if (unreadable !== undefined) this.problems.push(`${file} was not searched: ${unreadable}.`);
      if (unreadable !== undefined || MIGRATION.test(file) || MIGRATION.test(text)) return [];
    }
    if (occurrences.length === 0) return [];
    const source = new SourceText(file, text);
    return occurrences.flatMap((occurrence) => {
      const meaning = this.meaningOf(file, occurrence);
      const isDeclaration =
        this.models.declarationOf(field)?.span.start === occurrence.start &&
        this.models.declarationOf(field)?.span.file === file;
      const verdict = isDeclaration
        ? ({ certainty: "certain" } as const)
        : verdictOn(meaning, (each) => this.models.areSame(field, each));
      if (!verdict) return [];
      const region = source.region({ file, ...occurrence });
      const line = source.line(region.line);
      const before = text.slice(line?.start, occurrence.start).trimStart();
      const after = text.slice(occurrence.end, line?.end).trimEnd();
      const shown =
        (before.length > REACH ? `…${before.slice(-REACH)}` : before) +
        text.slice(occurrence.start, occurrence.end) +
        (after.length > REACH ? `${after.slice(0, REACH)}…` : after);
      return { ...region, kind: meaning.kind, ...verdict, source: shown, isOutside: meaning.isOutside };
    });
  }

  /** Whether a form or a serializer may have the field without naming it. */
  isExposedWhole(field: Field): boolean {
    const names = this.models.all
      .filter((each) => this.models.areSame(field, each.field(field.name)))
      .map(({ name }) => name);
    const meta = new RegExp(`\\bmodel = [\\w.]*\\b(${names.join("|")})\\s+(exclude =|fields = ["']__all__)`);
    return this.files.some((file) => file.endsWith(".py") && meta.test(this.text(file)));
  }

  private whyUnreadable(file: string): string | undefined {
    if (this.workspace.files.read(file) === undefined) return "it can't be opened";
    return whyUnreadable(this.project.sources, file);
  }

  private meaningOf(file: string, occurrence: Occurrence): Meaning {
    return this.workspace.guarded(
      () => {
        if (file.endsWith(".py")) {
          const opened = this.pythonFile(file);
          return opened ? this.python.of(opened, occurrence) : UNRELATED;
        }
        if (isTemplate(file)) return this.templateMeanings().of(file, occurrence);
        if (FIXTURE.test(file)) return fixtureMeaning(this.models, this.text(file), occurrence);
        return outsideMeaning(this.text(file), occurrence);
      },
      unclear("text", "an internal error kept it from being looked into"),
    );
  }

  private templateMeanings(): TemplateMeanings {
    return (this.templates ??= new TemplateMeanings(this.models, {
      templates: this.files.filter(isTemplate),
      modules: this.files.filter((file) => file.endsWith(".py")),
      text: (file) => this.text(file),
      python: (file) => this.pythonFile(file),
    }));
  }

  private pythonFile(file: string): PythonFile | undefined {
    const source = this.project.sources.parse(file);
    return source && this.open(source);
  }

  private open(source: SourceFile): PythonFile {
    const file = this.opened.get(source) ?? new PythonFile(this.models, source);
    // The values of a long file of tests take more memory than its whole project.
    if (!this.opened.has(source) && this.opened.size >= 20) this.opened.clear();
    this.opened.set(source, file);
    return file;
  }

  private isAnnotation(name: string): boolean {
    const adds = (file: string): boolean =>
      /\.(annotate|alias)\(/.test(this.text(file)) &&
      occurrencesOf(name, this.text(file)).some(({ start }) => {
        const call = this.pythonFile(file)?.nodesAt(start).at(-1);
        const method = call?.kind === "call" && call.callee.kind === "attribute" ? call.callee.name : undefined;
        return method !== undefined && method.end < start && /^(annotate|alias|values)$/.test(method.text);
      });
    const known = this.annotations.get(name) ?? this.files.some((file) => file.endsWith(".py") && adds(file));
    this.annotations.set(name, known);
    return known;
  }
}
