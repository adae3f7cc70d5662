import type { Django } from "../../../django";
import { type Statement, Survey, type SurveyOptions } from "../../../python";
import { type Fetch, fetchOf } from "../../locate/chain-values";
import { type Site, Sites } from "./sites";

/** Up to this many conditions, every combination is tried. */
const FEW = 3;
const MOST_CONDITIONS = 6;
const MOST_EXAMPLES = 24;
/** No further way through a function is tried after this many steps. */
const MOST_STEPS = 30_000;

/** A function, and what its usual evaluation has shown. */
export interface Surveyed {
  readonly statements: readonly Statement[];
  readonly sites: readonly Site[];
  /** Otherwise these are the statements between functions. */
  readonly isFunction: boolean;
  /** It does something with a model that only its callers or subclasses name. */
  readonly lacksModel: boolean;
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

/** A function's sites when the conditions that they rest on go other ways. */
export function* otherWays(django: Django, usual: Survey<Fetch>, { statements, sites }: Surveyed): Generator<Site> {
  const { py } = django;
  const varying = sites.filter(({ form, lazy, conditions }) => (form !== "call" || lazy) && conditions.length > 0);
  const nodes = new Set(varying.map(({ node }) => node));
  const holding = statements.filter(({ start, end }) =>
    varying.some(({ node }) => start <= node.start && node.end <= end),
  );
  const limit = py.spent + MOST_STEPS;
  for (const flipped of flipsOf([...new Set(varying.flatMap(({ conditions }) => conditions))])) {
    if (py.spent > limit) break;
    yield* sitesWith(django, usual, { flipped: new Set(flipped) }, holding).filter(({ node }) => nodes.has(node));
  }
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
