import { classOf } from "../../django";
import type { Operation } from "../../orm/operation";
import { isSliced, type Query } from "../../orm/query/query";
import type { Model } from "../../orm/schema/model";
import { reverseRelationOf } from "../../orm/schema/relations";
import type { Expression, Place, Statement, StatementOf } from "../../python";
import type { Span } from "../../values/span";
import { type CallNode, calledName, type Code } from "../rules/code/code";
import { addArgument, addStep, addStepBefore, type Edit, insert, quoted, replace } from "../rules/code/edits";
import { stopDeferring } from "../rules/code/load-ahead";
import { accessorsAlong, type Source, sourcesOf } from "./lineage";
import { ownStack } from "./repeats";
import { attributeIn, type Change, nameOf, type SiteCode } from "./site-code";
import type { TracedPage } from "./traced-page";

/** Where a queryset is written, or would be, and the change that makes it load more. */
export interface Loader {
  readonly span: Span;
  /** Such as `select_related("author")`. */
  readonly step?: string;
  readonly change?: Change;
}

/** One call of `select_related()` or of `prefetch_related()`. */
interface Step {
  readonly method: "select_related" | "prefetch_related";
  readonly lookups: readonly string[];
}

const FETCHES_ONE = /^(get|first|last|latest|earliest)$/;
const SHORTCUT = /^get_(object|list)_or_404$/;
/** After these, a queryset takes no `select_related()`, or it would lock or load other things than it does now. */
const CLASHES = /\b(only|defer|union|intersection|difference|iterator|select_for_update)\(/;

const spanOf = ({ source, start, end }: Place): Span => ({ file: source.path, start, end });
const listed = (code: Code, names: readonly string[]): string => names.map((name) => quoted(code, name)).join(", ");
const written = (code: Code, { method, lookups }: Step): string => `${method}(${listed(code, lookups)})`;
const chained = (code: Code, steps: readonly Step[]): string => steps.map((step) => written(code, step)).join(".");

/** The lookup by which `select_related()` follows a path, if it can. */
function joinLookup(model: Model, path: readonly string[]): string | undefined {
  const names = accessorsAlong(model, path).flatMap(({ kind, field }) =>
    kind === "forward" ? field.name : kind === "reverseOne" ? reverseRelationOf(field).name : [],
  );
  return names.length === path.length ? names.join("__") : undefined;
}

/** Those that no other begins with. */
const longest = (lookups: readonly string[]): string[] =>
  [...new Set(lookups)].filter((lookup) => !lookups.some((other) => other.startsWith(`${lookup}__`)));

function stepsFor(model: Model, paths: readonly (readonly string[])[], mayJoin: boolean): Step[] {
  const joined = paths.map((path) => (mayJoin ? joinLookup(model, path) : undefined));
  const steps: Step[] = [
    { method: "select_related", lookups: longest(joined.filter((each) => each !== undefined)) },
    {
      method: "prefetch_related",
      lookups: longest(paths.filter((_, at) => joined[at] === undefined).map((path) => path.join("__"))),
    },
  ];
  return steps.filter(({ lookups }) => lookups.length > 0);
}

/** Adds steps to a queryset, in place of its `all()`. */
function appended(node: Expression, steps: string): Edit[] {
  const name = node.kind === "call" && node.callee.kind === "attribute" ? node.callee.name : undefined;
  return name?.text === "all" ? [replace({ start: name.start, end: node.end }, steps)] : addStep(node, `.${steps}`);
}

/** A new line below a statement of a class. */
function lineBelow(code: Code, statement: Statement, lines: readonly string[]): Edit {
  const { text } = code.file.source;
  const indent = text.slice(text.lastIndexOf("\n", statement.start) + 1, statement.start);
  const end = statement.end + text.slice(statement.end).search(/\r?\n|$/);
  const lineBreak = text.includes("\r\n") ? "\r\n" : "\n";
  return insert(end, lines.map((line) => lineBreak + (line && indent + line.replaceAll("\t", indent))).join(""));
}

/** Finds where one fetch of a page can be made to load some paths. */
export class Loaders {
  constructor(
    private readonly page: TracedPage,
    private readonly site: SiteCode,
  ) {}

  /** The likeliest first. `paths` lead from the rows of the operation. */
  of(operation: Operation, paths: readonly Source["path"][]): Loader[] {
    const { query } = operation;
    if (!query || query.valueNames || query.setOperation) return [];
    const deferred = paths.find((path) => accessorsAlong(query.model, path).length < path.length);
    if (deferred) return this.ofDeferred(query, deferred);
    // Naming one relation after a bare `select_related()` would drop all the others.
    const steps = stepsFor(query.model, paths, query.selectRelated !== true);
    const view = this.site.viewOf(this.page.route);
    const cls = view?.statement.kind === "class" ? view.statement : undefined;
    const isOfView = view && cls && !this.page.log.querysets.get(operation)?.owner;
    const inChain = this.inChain(operation, steps);
    const found = [
      isOfView && this.inAdmin(view.code, cls, operation, query, paths),
      inChain,
      !inChain && this.atFetch(operation, query, steps),
      !inChain && isOfView && this.inGenericView(view.code, cls, query, steps),
    ];
    return found.filter((each) => typeof each === "object");
  }

  /** The place of a fetch's queryset, or else of the fetch. */
  placeOf(operation: Operation): Span | undefined {
    const [last] = this.callsOf(operation).slice(-1);
    const sent = this.page.sent.find((each) => each.operation === operation);
    const place = sent && ownStack(this.page, sent.cause)[0];
    return last ? last.code.span(last.call) : place && spanOf(place);
  }

  private ofDeferred(query: Query, [field = "", ...rest]: readonly string[]): Loader[] {
    const span = query.loading.paths[0]?.span;
    if (!span || rest.length > 0 || !this.page.places.isOwnFile(span.file)) return [];
    const code = this.site.of(span.file);
    const suggestion = stopDeferring(code, query, query.model.field(field)?.name ?? field);
    return [{ span, change: suggestion && { ...suggestion, file: code.file.source.file } }];
  }

  /** The project's own calls that made a queryset. A manager's method serves other code too, so its caller stands for it. */
  private callsOf({ history = [] }: Operation): { readonly code: Code; readonly call: CallNode }[] {
    const { page, site } = this;
    const isShared = (span: Span): boolean => {
      const { statement, code } = site.definitionAt(span) ?? {};
      return (
        statement?.kind === "class" && statement.args.some((base) => /Manager|QuerySet/.test(code?.text(base) ?? ""))
      );
    };
    const sliced = history.findIndex(({ query }) => isSliced(query));
    return history.slice(0, sliced < 0 ? undefined : sliced).flatMap((entry) => {
      const cause = page.log.steps.get(entry);
      const own = entry.span ?? (cause?.place && spanOf(cause.place));
      if (!own || !page.places.isOwnFile(own.file)) return [];
      const callers = cause ? ownStack(page, cause).map(spanOf) : [];
      const span = [own, ...callers].find((each) => !isShared(each));
      const call = span?.file.endsWith(".py") ? site.callAt(span) : undefined;
      const isStep = call?.callee.kind === "attribute" && !/^(get_queryset|get_object)$/.test(calledName(call) ?? "");
      return span && call && isStep ? [{ code: site.of(span.file), call }] : [];
    });
  }

  private inChain(operation: Operation, steps: readonly Step[]): Loader | undefined {
    const calls = this.callsOf(operation).filter(({ call }) => !FETCHES_ONE.test(calledName(call) ?? ""));
    const last = calls.at(-1);
    if (!last) return undefined;
    const { code, call } = last;
    const [statement] = code.statementsAround(call);
    const near = calls.filter((each) => each.code === code && code.statementsAround(each.call)[0] === statement);
    const existing = ({ method }: Step): CallNode | undefined =>
      near.findLast((each) => calledName(each.call) === method && each.call.args.length > 0)?.call;
    const extended = steps.flatMap((step) => {
      const known = existing(step);
      return known ? extend(code, known, step.lookups) : [];
    });
    const added = steps.filter((step) => !existing(step)).map((step) => written(code, step));
    const edits = [...extended, ...(added.length > 0 ? appended(call, added.join(".")) : [])];
    const isSafe =
      statement === this.site.viewOf(this.page.route)?.statement && !CLASHES.test(code.text(statement ?? call));
    return this.loader(code, call, chained(code, steps), edits, isSafe && !operation.query?.lock);
  }

  /** `Book.objects.get(…)`, and `get_object_or_404(Book, …)`. */
  private atFetch({ span }: Operation, { model }: Query, steps: readonly Step[]): Loader | undefined {
    const call = span?.file.endsWith(".py") && this.page.places.isOwnFile(span.file) && this.site.callAt(span);
    if (!span || !call) return undefined;
    const code = this.site.of(span.file);
    const text = chained(code, steps);
    const [name = "", subject] = [calledName(call), call.args[0]?.value];
    const before = FETCHES_ONE.test(name) ? addStepBefore(call, text) : undefined;
    if (before) return this.loader(code, call, chained(code, steps), [before]);
    if (!SHORTCUT.test(name) || !subject) return undefined;
    const manager = code.text(subject).split(".").at(-1) === model.name ? `.${this.managerOf(model)}` : "";
    return this.loader(code, call, chained(code, steps), addStep(subject, `${manager}.${text}`));
  }

  private inGenericView(
    code: Code,
    cls: StatementOf<"class">,
    { model }: Query,
    steps: readonly Step[],
  ): Loader | undefined {
    const stated = attributeIn(cls, "queryset");
    const text = steps.map((step) => `.${written(code, step)}`).join("");
    // `Book.objects` and `Book.objects.all()` are made as the module is imported, and leave no step behind.
    if (stated?.value && new RegExp(`\\b${model.name}\\.`).test(code.text(stated.value))) {
      const edits = appended(stated.value, text.slice(1));
      return this.loader(code, stated.value, chained(code, steps), edits, !CLASHES.test(code.text(cls)));
    }
    const named = attributeIn(cls, "model");
    if (stated || !named?.value || code.text(named.value).split(".").at(-1) !== model.name) return undefined;
    const line = `queryset = ${code.text(named.value)}.${this.managerOf(model)}${text}`;
    return this.loader(code, named, `a queryset with ${text.slice(1)}`, [lineBelow(code, named, [line])]);
  }

  private inAdmin(
    code: Code,
    cls: StatementOf<"class">,
    operation: Operation,
    { model, selectRelated }: Query,
    paths: readonly Source["path"][],
  ): Loader | undefined {
    if (!this.page.route.name?.endsWith(`:${model.appLabel}_${model.modelName}_changelist`)) return undefined;
    const steps = stepsFor(model, paths, true);
    const [first, stated] = [steps[0], attributeIn(cls, "list_select_related")];
    const [columns, last] = [attributeIn(cls, "list_display"), cls.body.at(-1)];
    // The admin leaves `list_select_related` aside where the queryset has joins of its own.
    const hasJoins = this.callsOf(operation).some(({ call }) => calledName(call) === "select_related");
    if (!first || !last || hasJoins) return undefined;
    if (steps.some(({ method }) => method === "prefetch_related")) {
      if (cls.body.some((each) => nameOf(each) === "get_queryset")) return undefined;
      const text = stepsFor(model, paths, false).map((each) => written(code, each));
      const lines = ["", "def get_queryset(self, request):", `\treturn super().get_queryset(request).${text.join()}`];
      return this.loader(code, cls.name, `a get_queryset() with ${text.join()}`, [lineBelow(code, last, lines)]);
    }
    const list = stated?.value?.kind === "collection" ? stated.value : undefined;
    // A list takes the place of the joins that the admin makes by itself.
    const lookups = selectRelated === true ? longest([...this.joinsRead(operation), ...first.lookups]) : first.lookups;
    const [value, end] = [`[${listed(code, lookups)}]`, list?.items.at(-1)];
    const edit = end
      ? insert(end.end, `, ${listed(code, lookups)}`)
      : stated?.value
        ? replace(stated.value, value)
        : lineBelow(code, columns ?? last, [`list_select_related = ${value}`]);
    const step = `${listed(code, first.lookups)} to list_select_related`;
    return this.loader(code, stated ?? cls.name, step, [edit], end !== undefined);
  }

  /** The lookups of the relations to one row that the page reads of an operation's rows. */
  private joinsRead(operation: Operation): string[] {
    const { log } = this.page;
    const model = operation.query?.model;
    const sources = log.reads.flatMap((link) => sourcesOf(log, link)).filter((each) => each.operation === operation);
    const isJoined = (path: readonly string[]): boolean =>
      accessorsAlong(model, path).every(({ kind, field }) => kind === "forward" && !field.null);
    return sources.flatMap(({ path }) => (model && isJoined(path) ? (joinLookup(model, path) ?? []) : []));
  }

  /** The name of the manager that generic views and shortcuts start from. */
  private managerOf(model: Model): string {
    const { django } = this.page.site.project;
    const { py } = django;
    const name = py.isolated(() =>
      py.attempt(() => py.getAttribute(py.getAttribute(classOf(django, model), "_default_manager"), "name")),
    );
    return typeof name === "string" ? name : "_default_manager";
  }

  private loader(code: Code, at: Pick<Span, "start" | "end">, step: string, edits: Edit[], isSafe = false): Loader {
    return { span: code.span(at), step, change: { file: code.file.source.file, title: `Add ${step}`, edits, isSafe } };
  }
}

/** Adds lookups to a call. One that goes on from an argument takes its place. */
function extend(code: Code, call: CallNode, lookups: readonly string[]): Edit[] {
  const taken = new Set<unknown>();
  return lookups.map((lookup) => {
    const shorter = call.args.find(
      ({ value }) =>
        value.kind === "constant" && typeof value.value === "string" && lookup.startsWith(`${value.value}__`),
    );
    if (!shorter || taken.has(shorter)) return addArgument(call, quoted(code, lookup));
    taken.add(shorter);
    return replace(shorter, quoted(code, lookup));
  });
}
