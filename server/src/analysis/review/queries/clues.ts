import { type Django, modelBeyond, modelOf } from "../../../django";
import { isReverse } from "../../../orm/schema/model";
import { type Expression, expressionsOf, namesBoundBy, operandsOf, partsOf, type Statement } from "../../../python";
import { type Survey, Unknown } from "../../../python";
import { isQueryName, linksOf } from "../../locate/chains";
import type { Clue, Ending } from "./entries";
import type { Site } from "./sites";

const ENDINGS: readonly (readonly [RegExp, Ending])[] = [
  [/^a?exists$/, "exists"],
  [/^a?count$/, "count"],
  [/^a?(get|first|last|earliest|latest)$/, "slice"],
  [/^a?aggregate$/, "rows"],
  [/^a?(add|create|bulk_create)$/, "insert"],
  [/^a?(update|save)$/, "update"],
  [/^a?(delete|remove|clear)$/, "delete"],
];
/** Lists, sets and dicts have these too. */
const COMMON = /^(count|get|add|update|remove|clear)$/;
const FETCHES = /^(list|set|tuple|dict|len|bool|sorted|enumerate|prefetch_related_objects)$/;
const NAMED_LIKE_QUERYSET = /(^|_)(qs|queryset|query_set|object_list|result_list)($|_)/;
/** The arguments of these name fields. */
const NAMES_FIELDS =
  /^(a?(filter|exclude|get|update|create|aggregate|save|earliest|latest)|annotate|order_by|values(_list)?|Q|F|get_object_or_404)$/;
const AGGREGATES = /^(Sum|Min|Max|Avg|Count)$/;
/** How many assignments back a variable is followed. */
const DEPTH = 4;

const nameOf = (node: Expression): string =>
  node.kind === "name" ? node.name : node.kind === "attribute" ? node.name.text : "";
const methodOf = (node: Expression): string => (node.kind === "call" ? nameOf(node.callee) : "");

function endingOf(node: Expression): Ending | undefined {
  const isMethod = node.kind === "call" && node.callee.kind === "attribute";
  return ENDINGS.find(([name]) => isMethod && name.test(methodOf(node)))?.[1];
}

/** The names in a project's models. */
export class Vocabulary {
  readonly fields = new Set<string>();
  /** Whether each attribute leads to many rows, on any model that has it. */
  readonly relations = new Map<string, boolean>();
  readonly tables = new Map<string, string>();

  constructor(readonly django: Django) {
    for (const model of django.schema.models) {
      this.tables.set(model.name, model.table.toLowerCase());
      for (const member of [...model.fields, ...model.manyToMany, ...model.genericFields, ...model.reverseRelations]) {
        const attribute = isReverse(member) ? member.accessor : member.name;
        const isMany = isReverse(member) ? member.field.kind !== "OneToOneField" : !model.fields.includes(member);
        if (!isReverse(member)) this.fields.add(member.name.toLowerCase());
        if (attribute && modelBeyond(member))
          this.relations.set(attribute, isMany || this.relations.get(attribute) === true);
      }
    }
  }
}

/** Reads, from the text of one function alone, what its lines may send where the evaluator doesn't know their model. */
export class ClueReader {
  private readonly found: (readonly [Expression, Clue])[] = [];
  private readonly sites: ReadonlyMap<Expression, Site>;
  private readonly read = new Set<string>();

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly survey: Survey<unknown>,
    private readonly statements: readonly Statement[],
    sites: readonly Site[],
  ) {
    this.sites = new Map(sites.map((site) => [site.node, site]));
  }

  clues(): readonly (readonly [Expression, Clue])[] {
    for (const statement of this.statements) {
      const isFetched = statement.kind === "for" || statement.kind === "if" || statement.kind === "while";
      const targets =
        statement.kind === "assign" ? statement.targets : statement.kind === "for" ? [statement.target] : [];
      for (const node of expressionsOf(statement))
        for (const each of targets.includes(node) ? operandsOf(node) : [node])
          this.visit(each, isFetched && each === node ? node : undefined);
    }
    return this.found;
  }

  /** `fetcher` is the expression that iterates over it or tests it. */
  private visit(node: Expression, fetcher: Expression | undefined): void {
    const ending = endingOf(node);
    if (ending) this.addQuery(node, node, ending);
    else if (fetcher) this.addQuery(node, fetcher, "rows");
    if (node.kind === "attribute") this.addRelation(node);
    const passesOn = node.kind === "logical" || (node.kind === "unary" && node.operator === "not");
    for (const operand of operandsOf(node)) {
      const isFetched =
        node.kind === "starred" ||
        (node.kind === "call" && operand === node.args[0]?.value && FETCHES.test(methodOf(node))) ||
        (node.kind === "comprehension" && node.clauses.some((each) => each.kind === "for" && each.source === operand));
      this.visit(operand, isFetched ? node : passesOn && fetcher ? operand : undefined);
    }
  }

  /** Only the first reading loads it. */
  private addRelation(node: Expression & { kind: "attribute" }): void {
    const [relation, path] = [node.name.text, linksOf(node).map(nameOf).join(".")];
    if (this.vocabulary.relations.get(relation) !== false || this.read.has(path) || !this.isUntyped(node.owner)) return;
    this.read.add(path);
    this.found.push([node, { ending: "slice", relation, words: [], context: [] }]);
  }

  private isUntyped(node: Expression): boolean {
    const value = this.survey.at(node)?.value;
    if (!(value instanceof Unknown) || value.facts.imported) return false;
    return !value.cls || !modelOf(this.vocabulary.django, value.cls);
  }

  private addQuery(chain: Expression, place: Expression, ending: Ending): void {
    const { relations, tables } = this.vocabulary;
    const earlier = this.sourcesOf(chain, DEPTH);
    const links = [chain, ...earlier].flatMap(linksOf);
    const names = links.map(nameOf);
    const relation = links.findLast((link) => link.kind === "attribute" && relations.get(link.name.text));
    const table = names.map((name) => tables.get(name)).find(Boolean);
    const words = this.wordsOf(chain);
    const isQueryset =
      names.some((name) => isQueryName(name) || name === "all" || NAMED_LIKE_QUERYSET.test(name)) ||
      (ending !== "rows" && (relation !== undefined || (words.length > 0 && !COMMON.test(methodOf(chain)))));
    // What another line has fetched is no queryset any more.
    const isFetched = ending !== "update" && earlier.some(endingOf);
    if (!isQueryset || isFetched || (methodOf(chain) === "save" && words.length === 0)) return;
    if (this.isSettled(chain, table)) return;
    const context = earlier.flatMap((each) => this.wordsOf(each)).filter((word) => !words.includes(word));
    const isSliced =
      ending === "rows" && links.some((link) => link.kind === "subscript" && link.index.kind === "slice");
    this.found.push([
      place,
      {
        ending: isSliced ? "slice" : ending,
        table: relation ? undefined : table,
        relation: relation && nameOf(relation),
        words,
        context: [...new Set(context)],
      },
    ]);
  }

  /** Whether the evaluator has told its statement for the one model that it can have. */
  private isSettled(chain: Expression, table: string | undefined): boolean {
    const site = this.sites.get(chain);
    if (!site || site.operations.length === 0) return false;
    // As in `for model in MODELS: model.objects…`, of which one pass is seen.
    const isListed = linksOf(chain).some(
      ({ kind }, at, links) => nameOf(links[at + 1] ?? chain) === "objects" && kind !== "attribute",
    );
    return table !== undefined || !(site.isExample === true || site.isGuessed === true || isListed);
  }

  /** What the function has assigned to the variable that a chain starts from, and so on back. */
  private sourcesOf(chain: Expression, depth: number): Expression[] {
    const [root] = linksOf(chain);
    return root?.kind === "name"
      ? this.valuesOf(root.name, chain, depth, (value) => this.sourcesOf(value, depth - 1))
      : [];
  }

  private valuesOf(
    name: string,
    user: Expression,
    depth: number,
    further: (value: Expression) => Expression[],
  ): Expression[] {
    const values = this.statements.flatMap((each) => {
      const isBound =
        each.end <= user.start &&
        (each.kind === "assign" || each.kind === "update") &&
        namesBoundBy(each).includes(name);
      return (isBound && depth > 0 && each.value) || [];
    });
    // A variable that is narrowed step by step has all its steps here already.
    const isOther = (value: Expression): boolean => nameOf(linksOf(value)[0] ?? value) !== name;
    return [...values, ...values.filter(isOther).flatMap(further)];
  }

  /** The fields and the aliases that it names, also in the conditions that it takes from variables. */
  private wordsOf(chain: Expression, depth = DEPTH): string[] {
    const { fields } = this.vocabulary;
    const fieldsIn = (path: string): string[] =>
      path
        .replace(/^-/, "")
        .toLowerCase()
        .split("__")
        .map((part) => part.replace(/_id$/, ""))
        .filter((part) => fields.has(part));
    const words = partsOf(chain).flatMap((part) => {
      const method = methodOf(part);
      if (part.kind !== "call" || !NAMES_FIELDS.test(method)) return [];
      return part.args.flatMap(({ name, value }) => {
        const texts = (value.kind === "collection" ? value.items : [value]).flatMap((each) =>
          each.kind === "constant" && typeof each.value === "string" ? each.value : [],
        );
        if (name?.text === "update_fields" || (!name && texts.length > 0))
          return method === "get" ? [] : texts.flatMap(fieldsIn);
        // An aggregate's alias is lost where it is taken over a subquery, but its function is not.
        if (method.endsWith("aggregate")) return AGGREGATES.test(methodOf(value)) ? methodOf(value).toLowerCase() : [];
        if (name) return method === "annotate" ? name.text.toLowerCase() : fieldsIn(name.text);
        const given = value.kind === "name" ? this.valuesOf(value.name, part, depth, () => []) : [];
        return given.flatMap((each) => this.wordsOf(each, 0));
      });
    });
    return [...new Set(words)].filter((word) => word !== "id");
  }
}
