import { bareTable } from "../../orm/ddl/names";
import { descendants } from "../../orm/expressions/traverse";
import type { HistoryEntry } from "../../orm/operation";
import { aliasOf } from "../../orm/query/aliases";
import { writtenRefs } from "../../orm/query/from";
import type { Query } from "../../orm/query/query";
import type { TableRef } from "../../orm/query/table-ref";
import type { Model } from "../../orm/schema/model";
import type { Span } from "../../values/span";
import type { Region } from "../answers";
import { callsBehind, lastChanging } from "../details/history";
import { joinSpan } from "../details/joins";
import { DECIDED_BY, withItsValue } from "../details/origins";
import { Places } from "../follow/places";
import type { OpenFile } from "../workspace/open-project";
import { partsOf, type Subject } from "./subject";

const LONGEST_EXCERPT = 48;

/** The way from the names in a plan to the models and to the Python of a statement. */
export class Links {
  /** The code that sends the statement. */
  readonly whole: Region | undefined;
  /** By alias, in lower case. */
  private readonly tables = new Map<string, { readonly ref: TableRef; readonly query: Query }>();
  private readonly calls: readonly HistoryEntry[];
  private readonly places: Places;
  private readonly excerpts = new Map<Region, string>();

  constructor(
    private readonly subject: Subject,
    private readonly file: OpenFile,
    private readonly models: readonly Model[],
  ) {
    const { sent, statement } = subject;
    this.calls = callsBehind(sent, file);
    this.places = new Places(file);
    // A template or a paginator sends it from Django's own code.
    this.whole =
      this.region(sent.operation.span) ??
      (sent.cause && this.places.stack(sent.cause)[0]) ??
      this.calls.map(({ span }) => this.region(span)).findLast(Boolean);
    for (const { query, around } of partsOf(statement).toReversed()) {
      for (const ref of [query.from.root, ...writtenRefs(query.from)])
        this.tables.set(aliasOf(ref, [query, ...around]).toLowerCase(), { ref, query });
    }
  }

  /** By the name of its table, or by an alias. */
  modelOf(name: string): Model | undefined {
    const { vendor } = this.subject.connection;
    const table = this.tables.get(name.toLowerCase())?.ref.table;
    return this.models.find((model) => model.table === table || bareTable(model, vendor) === name);
  }

  /** The Python at a region that was given for a table or a clause, on one line. */
  excerpt(region: Region | undefined): string | undefined {
    // A rewrite is no longer what the Python says.
    const isRewrite = this.subject.statement !== this.subject.sent.statement;
    const text =
      isRewrite || region === this.whole ? undefined : region && this.excerpts.get(region)?.replaceAll(/\s+/g, " ");
    return text && text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT - 1)}…` : text;
  }

  /** The first condition on a table, or else what joins it. */
  ofTable(alias: string): Region | undefined {
    const { ref, query } = this.named(alias) ?? {};
    if (!ref || !query) return undefined;
    const tests = descendants(query.where).filter(
      (node) =>
        node.kind === "lookup" && descendants(node.left).some((each) => each.kind === "column" && each.ref === ref),
    );
    const own = query === this.subject.statement.query ? this.calls[0]?.span : undefined;
    return this.region(tests.find(({ span }) => span)?.span) ?? this.ofJoin([alias]) ?? this.region(own);
  }

  /** What joins the last of these tables to be joined. */
  ofJoin(aliases: readonly string[]): Region | undefined {
    const joined = aliases.flatMap((alias) => this.named(alias) ?? []).filter(({ ref }) => ref.join);
    const last = joined.toSorted((a, b) => (a.ref.join?.ordinal ?? 0) - (b.ref.join?.ordinal ?? 0)).at(-1);
    return last && this.region(joinSpan(this.calls, last.query, last.ref));
  }

  ofClause(clause: "order" | "slice" | "group" | "distinct"): Region | undefined {
    const isSum = clause === "group" && this.subject.statement.query?.groupBy === undefined;
    const span = isSum ? undefined : lastChanging(this.calls, DECIDED_BY[clause]);
    // Where no call made it, it comes from `Meta`, or from a method such as `first()`.
    return span === undefined || span === this.calls[0]?.span ? this.whole : this.region(span);
  }

  /** PostgreSQL numbers an alias that it meets again. */
  private named(alias: string): { readonly ref: TableRef; readonly query: Query } | undefined {
    return this.tables.get(alias.toLowerCase()) ?? this.tables.get(alias.toLowerCase().replace(/_\d+$/, ""));
  }

  private region(span: Span | undefined): Region | undefined {
    if (!span || !this.places.isOwnFile(span.file)) return undefined;
    const [source, whole] = [this.file.sourceOf(span), withItsValue(span, this.file)];
    const region = source.region(whole);
    this.excerpts.set(region, source.slice(whole));
    return region;
  }
}
