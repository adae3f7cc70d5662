import { type Django, modelOf, ormRole } from "../../../django";
import type { Operation } from "../../../orm/operation";
import { BoundMethod, type Expression, expressionsOf, isInstalledCode, operandsOf } from "../../../python";
import { type Statement, type Survey, typeOf, UserFunction, type Value } from "../../../python";
import type { Assumption } from "../../../values/assumptions";
import { type Fetch, type Reading, readingsOf } from "../../locate/chain-values";
import { chainsIn, linksOf } from "../../locate/chains";
import { branchesAmong } from "../../locate/located";
import { Retries } from "../../locate/retries";
import type { IndexedQuery } from "./entries";
import { possibleFetch } from "./relations";

/** Each says that a part of the query was left out. */
const OPEN: ReadonlySet<Assumption["tag"]> = new Set([
  "omittedArgument",
  "stepLeftOut",
  "querysetUntouched",
  "noFilterBackend",
  "modelByNames",
  "noMoreUpdateFields",
]);
const EXAMPLES: ReadonlySet<Assumption["tag"]> = new Set([
  "callersArgument",
  "chosenModel",
  "madeElsewhere",
  "subclassInstance",
]);
const UNSTATED_FIELDS = /\bupdate_fields\s*=\s*[\w*]/;
const INSTANCE_METHOD = /^a?(save|delete|refresh_from_db)$/;

/** A chain that sends statements, or holds a queryset. */
export interface Site extends Pick<IndexedQuery, "form" | "error" | "unknown" | "ways"> {
  readonly node: Expression;
  use: IndexedQuery["use"];
  /** Without those of its arguments. A queryset counts as fetched. */
  readonly operations: readonly Operation[];
  readonly isAssumed: boolean;
  readonly isOpen?: boolean;
  /** It rests on one of several callers or subclasses. */
  readonly isExample?: boolean;
  /** Its model is only judged by names. */
  readonly isGuessed?: boolean;
  /** The call or the comprehension that fetches it. */
  readonly fetcher?: Expression;
  /** The unknown conditions that it rests on. */
  readonly conditions: readonly string[];
  /** The same chain where those conditions go other ways. */
  readonly others?: readonly Site[];
  /** The queryset, if it ends in one. */
  readonly lazy?: { readonly value: Value | undefined; readonly fetch: Operation };
}

/** What the code around a chain does with its value. */
interface Surroundings {
  /** It is iterated over, or tested. */
  readonly isFetched: boolean;
  readonly fetcher?: Expression;
  /** It is an argument of another query, perhaps inside an expression such as `Exists`. */
  readonly isInQuery: boolean;
}

function ownOperations(node: Expression, survey: Survey<Fetch>): Operation[] {
  const effects = survey.at(node)?.effects ?? [];
  // A comprehension's are those of its parts, in other passes than the one that was observed.
  if (effects.length === 0 || node.kind === "comprehension") return [];
  const inherited = new Set(operandsOf(node).flatMap((operand) => survey.at(operand)?.effects ?? []));
  return effects.filter((effect) => !inherited.has(effect)) as Operation[];
}

function iterates(node: Expression, operand: Expression): boolean {
  return node.kind === "comprehension" && node.clauses.some((each) => each.kind === "for" && each.source === operand);
}

/** Collects the sites of one outermost function, or of the statements outside functions. */
export class Sites {
  private readonly found: Site[] = [];
  private readonly retries: Retries | undefined;
  /** The querysets that were put in a variable, and those that were built upon through one. */
  private readonly stored = new Set<Site>();
  private readonly extended = new Set<Value | undefined>();
  /** A relation is loaded once, so only its first reading counts. */
  private readonly relations = new Set<string>();

  constructor(
    private readonly django: Django,
    private readonly survey: Survey<Fetch>,
    isPersistent = !survey.options.isLocal,
  ) {
    this.retries = isPersistent ? new Retries(django, survey) : undefined;
  }

  add(statement: Statement): void {
    const isFetched = statement.kind === "for" || statement.kind === "if" || statement.kind === "while";
    const isStored = statement.kind === "assign" && statement.targets.every(({ kind }) => kind === "name");
    const targets =
      statement.kind === "assign" ? statement.targets : statement.kind === "update" ? [statement.target] : [];
    for (const chain of expressionsOf(statement).filter((each) => each.kind !== "name" || !targets.includes(each))) {
      const site = this.visit(chain, statement, { isFetched, isInQuery: false });
      if (site && isStored) this.stored.add(site);
    }
  }

  finish(): readonly Site[] {
    const variables = this.found.filter(({ form }) => form === "variable");
    for (const { use, lazy } of variables) if (use === "part") this.extended.add(lazy?.value);
    const used = new Set(variables.filter(({ use }) => use !== "part").map(({ lazy }) => lazy?.value));
    for (const site of this.stored) {
      const value = site.lazy?.value;
      if (site.use === "lazy" && this.extended.has(value) && !used.has(value)) site.use = "step";
    }
    return this.found.filter(({ form, use }) => form !== "variable" || use !== "part");
  }

  private visit(chain: Expression, statement: Statement, around: Surroundings): Site | undefined {
    const { survey } = this;
    const links = linksOf(chain);
    const [first = chain] = links;
    if (first !== chain && first.kind === "name" && survey.at(first)?.note) this.extended.add(survey.at(first)?.value);
    const own = links.flatMap((link) => ownOperations(link, survey));
    // `list(books)` and `not books` only fetch, so the statement is that of `books`.
    const fetches = new Map<Expression, Operation>();
    const inner = chainsIn(chain);
    for (const operand of own.length > 0 ? inner : []) {
      const note = survey.at(operand)?.note;
      const fetch = note && "query" in note ? own.find(({ query }) => query && query === note.query) : undefined;
      if (fetch && !this.leadsToOwnCode(chain)) fetches.set(operand, fetch);
    }
    const left = own.filter((operation) => ![...fetches.values()].includes(operation));
    const site = this.siteOf(chain, statement, left, around);
    if (site) this.found.push(site);
    if (!survey.options.isLocal) for (const link of links) this.addRelation(link);
    const isInQuery = site ? site.form === "query" && site.operations.length > 0 : around.isInQuery;
    for (const operand of inner) {
      const fetcher = fetches.has(operand) ? chain : iterates(first, operand) ? first : undefined;
      this.visit(operand, statement, { isFetched: fetcher !== undefined, isInQuery, fetcher });
    }
    return site;
  }

  private addRelation(node: Expression): void {
    const { value, effects = [] } = this.survey.at(node) ?? {};
    const fetch =
      node.kind === "attribute" && effects.length === 0 && possibleFetch(this.django, value, node.name.text);
    const text = this.survey.source.text.slice(node.start, node.end);
    if (!fetch || this.relations.has(text)) return;
    this.relations.add(text);
    this.found.push({ node, form: "query", use: "possible", operations: [fetch], isAssumed: true, conditions: [] });
  }

  private siteOf(chain: Expression, statement: Statement, own: Operation[], around: Surroundings): Site | undefined {
    const usual = readingsOf(this.django, this.survey, chain).at(-1);
    if (!usual) return undefined;
    const reading = this.retried(usual, statement);
    const { node, seen } = reading;
    const isAssumed = seen.assumptions.length > 0 || seen.callFailure !== undefined;
    const form = node.kind === "name" ? "variable" : this.leadsToOwnCode(node) ? "call" : "query";
    if (reading.kind !== "query") {
      if (form === "variable") return undefined;
      const base = { node, form, use: "sent", operations: [], isAssumed, conditions: [] } as const;
      if (reading.kind === "unknown") return { ...base, unknown: reading.reason };
      const error = `${reading.error.type}: ${reading.error.message}`;
      return isAssumed || seen.isUnreached ? { ...base, unknown: `it may raise ${error}` } : { ...base, error };
    }
    const { fetch } = reading;
    const operations = [...(reading === usual ? own : (seen.effects as Operation[])), ...(fetch ? [fetch] : [])];
    if (operations.length === 0) return undefined;
    const use = !fetch || around.isFetched ? "sent" : around.isInQuery ? "part" : "lazy";
    const conditions = branchesAmong(seen.assumptions).map(({ condition }) => condition);
    const isOpen =
      seen.assumptions.some(({ tag }) => OPEN.has(tag)) ||
      (isAssumed && UNSTATED_FIELDS.test(this.survey.source.text.slice(node.start, node.end)));
    const isExample = seen.assumptions.some(({ tag }) => EXAMPLES.has(tag));
    const isGuessed = seen.assumptions.some(({ tag }) => tag === "modelByNames" || tag === "instanceByEvidence");
    const lazy = fetch && { value: seen.value, fetch };
    return {
      node,
      form,
      use,
      operations,
      isAssumed,
      isOpen,
      isExample,
      isGuessed,
      conditions,
      lazy,
      fetcher: around.fetcher,
    };
  }

  /** As `explain` would try it, with other branches and with the arguments of callers. */
  private retried(reading: Reading, statement: Statement): Reading {
    const isPartial = reading.kind !== "query" || reading.seen.assumptions.some(({ tag }) => tag === "omittedArgument");
    const [other] = (isPartial && reading.node.kind !== "name" && this.retries?.answer(reading, statement)) || [];
    return other?.node === reading.node ? other : reading;
  }

  /** Whether it ends in a function or a property of the project, other than a method that stands in for one of the ORM. */
  private leadsToOwnCode(node: Expression): boolean {
    const { django, survey } = this;
    if (node.kind === "await") return this.leadsToOwnCode(node.value);
    if (node.kind === "attribute") {
      const model = modelOf(django, typeOf(survey.at(node.owner)?.value ?? null));
      const { value = null, note } = survey.at(node) ?? {};
      const isRelation = model?.field(node.name.text) !== undefined || (!note && ormRole(django, value) === "instance");
      return !isRelation && ownOperations(node, survey).length > 0;
    }
    if (node.kind !== "call") return false;
    const callee = survey.at(node.callee)?.value;
    const target = callee instanceof BoundMethod ? callee.callable : callee;
    if (!(target instanceof UserFunction)) return false;
    const { path } = target.closure.source;
    if (isInstalledCode(path) || !path.startsWith(`${django.root}/`)) return false;
    if (node.callee.kind !== "attribute") return true;
    const { value = null, note } = survey.at(node.callee.owner) ?? {};
    const role = note ? "queryset" : ormRole(django, value);
    return (
      role !== "queryset" && role !== "manager" && !(role === "instance" && INSTANCE_METHOD.test(node.callee.name.text))
    );
  }
}
