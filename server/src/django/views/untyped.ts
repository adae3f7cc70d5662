import type { Model } from "../../orm/schema/model";
import { assumed, lineageOf, possibilitiesOf, replayed, Unknown } from "../../python";
import type { Call, ExpressionOf, Frame, Possibility, Value } from "../../python";
import type { Django } from "../context";
import { instanceModel } from "../instances";
import { classOf } from "../models/registry";
import { assumedQueryset, isQuerySource, queriedModel, querysetClass } from "../query";
import { modelIndexOf } from "./model-index";
import { ModelGuesser } from "./model-guesser";
import { fits, Usage } from "./usage";

/** Whatever has one of these methods is most likely a queryset or a manager. */
const TELLING_METHODS =
  /^a?(filter|exclude|annotate|aggregate|alias|order_by|select_related|prefetch_related|values_list|select_for_update|distinct|only|defer|using|none|all|first|last|exists|iterator|in_bulk|(get|update)_or_create|bulk_(create|update))$/;
const INSTANCE_METHODS = /^(a?(save|delete|refresh_from_db)|full_clean|validate_(unique|constraints))$/;
const DICT_METHODS = /^(get|values|update)$/;
const MANAGER_NAMES = /^(objects|_default_manager|_base_manager)$/;
const QUERYSET_NAMES = /(^|[._])(qs|query|queryset)(\(\))?$/;

/** Works out which queryset or manager an unknown is, at one place where a method is read from it. */
class Inference {
  private readonly usage: Usage;
  private readonly guesser: ModelGuesser;

  constructor(
    private readonly dj: Django,
    private readonly node: ExpressionOf<"attribute">,
    frame: Frame,
  ) {
    this.usage = new Usage(node, frame);
    this.guesser = new ModelGuesser(dj, this.usage);
  }

  /** The first possibility that has the method and fits its lookups; else the first that has the method. */
  choose(unknown: Unknown, isLikely: boolean): Possibility | undefined {
    const { dj, usage } = this;
    if (this.filtersAnother) return undefined;
    let fallback: Possibility | undefined;
    for (const found of isLikely ? this.possibilities(unknown) : [this.byRelation(unknown, true)]) {
      const model = found && queriedModel(dj, found.value);
      if (!found || !model || dj.py.attempt(() => dj.py.findAttribute(found.value, this.node.name.text)) === undefined)
        continue;
      if (usage.ownPaths.every((path) => fits(model, path))) return found;
      fallback ??= found;
    }
    return fallback;
  }

  /** `rule.filter(queryset, value)`, as django-filter has it. No queryset takes another for a condition. */
  private get filtersAnother(): boolean {
    const name = this.node.name.text === "filter" ? this.usage.firstVariable : undefined;
    return name !== undefined && isQuerySource(this.dj, this.usage.frame.lookup(name) ?? null);
  }

  private *possibilities(unknown: Unknown): Generator<Possibility | undefined> {
    const { py } = this.dj;
    yield this.byRelation(unknown, true);
    const vague: Possibility[] = [{ value: unknown, assumptions: [] }];
    for (const possibility of py.survey?.isLocal ? [] : possibilitiesOf(py, unknown)) {
      if (possibility.value instanceof Unknown) vague.push(possibility);
      else yield possibility;
    }
    for (const guess of [
      (each: Unknown) => this.byRelation(each, false),
      (each: Unknown) => this.byName(each),
      (each: Unknown) => this.byLookups(each),
    ]) {
      for (const { value, assumptions } of vague) {
        const found = value instanceof Unknown ? guess(value) : undefined;
        yield found && { ...found, assumptions: [...assumptions, ...found.assumptions] };
      }
    }
  }

  /** `check.flip_set`, where few models have a `flip_set`. */
  private byRelation(unknown: Unknown, needsName: boolean): Possibility | undefined {
    const { dj } = this;
    const lineage = lineageOf(unknown);
    const { toMany } = modelIndexOf(dj);
    const at = lineage.findLastIndex(({ facts: { from } }) => !from?.owner.cls && toMany.has(from?.attribute ?? ""));
    const { owner, attribute = "" } = lineage[at]?.facts.from ?? {};
    const model = owner && this.guesser.ownerOf(owner, attribute, needsName);
    if (!model) return undefined;
    const isOnly = toMany.get(attribute)?.length === 1;
    const why = isOnly ? `the only model with \`${attribute}\`` : `judging by its name and its \`${attribute}\``;
    return this.asInstance(owner, model, why, lineage.slice(at));
  }

  /** `order.paid_lines()`, where there is an Order with that method. */
  private byName(unknown: Unknown): Possibility | undefined {
    const lineage = lineageOf(unknown);
    for (const [
      at,
      {
        facts: { from },
      },
    ] of [...lineage.entries()].reverse()) {
      const model = from?.attribute && !from.owner.cls && this.guesser.namedOwnerOf(from.owner, from.attribute);
      const found =
        model &&
        this.asInstance(
          from.owner,
          model,
          `judging by its name and its \`${from.attribute ?? ""}\``,
          lineage.slice(at),
        );
      if (found && !(found.value instanceof Unknown)) return found;
    }
    return undefined;
  }

  private asInstance(owner: Unknown, model: Model, why: string, steps: readonly Unknown[]): Possibility | undefined {
    const { dj } = this;
    const value = dj.py.unknownOf(classOf(dj, model), owner.with({ failed: false }));
    const assumption = assumed("instanceByEvidence", owner.alias ?? owner.text, model.name, why);
    return replayed(dj.py, { value, assumptions: [assumption] }, steps);
  }

  /** `queryset.filter(isbn=…)` or `model.objects.filter(isbn=…)`, where few models have an `isbn`. */
  private byLookups(unknown: Unknown): Possibility | undefined {
    const { dj } = this;
    const lineage = lineageOf(unknown);
    const manager = lineage.findLastIndex(({ facts }) => MANAGER_NAMES.test(facts.from?.attribute ?? ""));
    const method = lineage.findIndex(({ facts }) => TELLING_METHODS.test(facts.from?.attribute ?? ""));
    const at = manager > 0 ? manager : method > 0 ? method : lineage.length;
    const source = lineage[at - 1] ?? unknown;
    // The rows of a relation are narrowed by their owner, which a bare model would leave out.
    const isRelation = !source.facts.from?.owner.cls && modelIndexOf(dj).toMany.has(source.facts.from?.attribute ?? "");
    // So may be what failed to evaluate, and what a library that wasn't read hands out.
    const model = isRelation || source.facts.failed || source.facts.imported ? undefined : this.guesser.modelOf(source);
    if (!model) return undefined;
    const cls = classOf(dj, model);
    const assumption = assumed("modelByNames", source.text, model.name);
    const start = dj.py.apart(() => (manager > 0 ? cls : assumedQueryset(dj, cls, source.text)));
    return start && replayed(dj.py, { ...start, assumptions: [assumption, ...start.assumptions] }, lineage.slice(at));
  }
}

/** Whether it is an attribute that a method of its owner's class sets, as the set-up of a test does. */
function isAssignedByMethod({ facts: { from } }: Unknown): boolean {
  return from?.owner.cls?.mro.some(({ facts }) => facts.assignments?.(from.attribute ?? "")) === true;
}

function assignedInstance(dj: Django, unknown: Unknown): Possibility | undefined {
  for (const possibility of dj.py.survey?.isLocal ? [] : possibilitiesOf(dj.py, unknown)) {
    if (instanceModel(dj, possibility.value)) return possibility;
    if (isQuerySource(dj, possibility.value)) break;
  }
  return undefined;
}

/** The queryset, manager or instance that an untyped name most likely is. Whatever comes of it says that this was assumed. */
export function inferQuerySource(
  dj: Django,
  owner: Unknown,
  node: ExpressionOf<"attribute">,
  frame: Frame,
): Value | undefined {
  const { cls, from } = owner.facts;
  if (cls && !isQuerySource(dj, owner)) return undefined;
  const attribute = from?.attribute ?? "";
  const isAssigned = isAssignedByMethod(owner) && !DICT_METHODS.test(node.name.text);
  const instance = isAssigned && INSTANCE_METHODS.test(node.name.text) ? assignedInstance(dj, owner) : undefined;
  if (instance) return (dj.py.assume(...instance.assumptions), instance.value);
  const isRelation = modelIndexOf(dj).toMany.has(attribute);
  const isNamedSo =
    MANAGER_NAMES.test(attribute) || attribute.endsWith("_set") || QUERYSET_NAMES.test(owner.text) || isAssigned;
  const isMethod = querysetClass(dj).ownerOf(node.name.text) !== undefined;
  const isLikely =
    cls !== undefined ||
    (isNamedSo && isMethod) ||
    TELLING_METHODS.test(node.name.text) ||
    (isRelation && lineageOf(owner).some(isAssignedByMethod));
  if (!isLikely && !isRelation) return undefined;
  const found = new Inference(dj, node, frame).choose(owner, isLikely);
  if (found) dj.py.assume(...found.assumptions);
  return found?.value;
}

/** What such a rule gives back, where the rule isn't known: the queryset that it was handed. */
export function filteredElsewhere(dj: Django, callee: Unknown, { args: [rows = null] }: Call): Value | undefined {
  if (callee.facts.from?.attribute !== "filter" || !queriedModel(dj, rows)) return undefined;
  dj.py.assume(assumed("querysetUntouched", callee.text));
  return dj.py.callMethod(rows, "all");
}
