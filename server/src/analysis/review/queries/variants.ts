import type { Django } from "../../../django";
import { type Statement, Survey, type SurveyOptions } from "../../../python";
import { type Fetch, fetchOf } from "../../locate/chain-values";
import { encloses } from "../../rules/code/code";
import type { Extras } from "./entries";
import { type Site, Sites } from "./sites";

/** Up to this many conditions, every combination is tried. */
const FEW = 3;
const MOST_CONDITIONS = 6;
/** Of those that only another way leads to. */
const MOST_LATER = 12;
const MOST_EXAMPLES = 24;
/** No further way through a function is tried after this many steps. */
const MOST_STEPS = 30_000;

/** A function, and what its usual evaluation has shown. */
export interface Surveyed {
  readonly statements: readonly Statement[];
  readonly sites: readonly Site[];
  /** It is a function outside tests, so it is worth asking who calls it. */
  readonly hasUsers: boolean;
  /** It does something with a model that only its callers or subclasses name. */
  readonly lacksModel: boolean;
  readonly clues: Extras["clues"];
}

/** With many conditions: all the other way, which gives the bare query, and then each alone as it was. */
function flipsOf(conditions: readonly string[]): string[][] {
  if (conditions.length > FEW) {
    const alone = conditions.slice(0, MOST_CONDITIONS).map((kept) => conditions.filter((each) => each !== kept));
    return [[...conditions], ...alone];
  }
  const count = 2 ** conditions.length - 1;
  return Array.from({ length: count }, (_, at) => conditions.filter((_each, bit) => (count - at) & (1 << bit)));
}

function sitesWith(
  django: Django,
  usual: Survey<Fetch>,
  options: SurveyOptions,
  statements: readonly Statement[],
): readonly Site[] {
  const survey = new Survey(django.py, usual.source, (value) => fetchOf(django, value), {
    ...usual.options,
    ...options,
  });
  const sites = new Sites(django, survey, false);
  for (const statement of statements) sites.add(statement);
  return sites.finish();
}

/** A function's sites, each with what it sends when the conditions that it rests on go other ways. */
export function withOtherWays(
  django: Django,
  usual: Survey<Fetch>,
  statements: readonly Statement[],
  sites: readonly Site[],
): Site[] {
  const { py } = django;
  const varying = sites.filter(({ form, lazy, conditions }) => (form !== "call" || lazy) && conditions.length > 0);
  const others = new Map(varying.map(({ node }) => [node, new Array<Site>()]));
  const holding = statements.filter((statement) => varying.some(({ node }) => encloses(statement, node)));
  const conditions = [...new Set(varying.flatMap((site) => site.conditions))];
  const limit = py.spent + MOST_STEPS;
  let ways: Site["ways"] = conditions.length > FEW ? conditions.length : "all";
  const pending = flipsOf(conditions);
  const met = new Set(conditions);
  for (const flipped of pending) {
    if (py.spent > limit) {
      ways = undefined;
      break;
    }
    for (const site of sitesWith(django, usual, { flipped: new Set(flipped) }, holding)) {
      if (site.use === "possible" || !others.get(site.node)?.push(site)) continue;
      // An `elif` is met only once its `if` has gone the other way.
      for (const condition of site.conditions.filter((each) => !met.has(each))) {
        if (met.size - conditions.length < MOST_LATER) pending.push([...flipped, condition]);
        else ways = undefined;
        met.add(condition);
      }
    }
  }
  return sites.map((site) =>
    others.has(site.node)
      ? { ...site, others: others.get(site.node), ways }
      : { ...site, ways: site.conditions.length === 0 ? "all" : undefined },
  );
}

/** Its sites for each caller and each subclass, where those decide what it sends. */
export function* otherUsers(
  django: Django,
  usual: Survey<Fetch>,
  { statements, sites, lacksModel }: Surveyed,
): Generator<Site> {
  const { py } = django;
  if (!lacksModel && !sites.some(({ isExample, form }) => isExample && form !== "call")) return;
  const limit = py.spent + MOST_STEPS;
  for (let number = 0; number < MOST_EXAMPLES && py.spent <= limit; number++) {
    const example = { number, isFound: false as boolean };
    const found = sitesWith(django, usual, { example }, statements);
    if (!example.isFound) break;
    yield* found;
  }
}
