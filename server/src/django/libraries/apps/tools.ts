import { withClosingCondition } from "../../../orm/query/closing";
import { keyword, q } from "../../../orm/expressions/build";
import type { Expr } from "../../../orm/expressions/nodes";
import { contains, mapChildren } from "../../../orm/expressions/traverse";
import {
  asClass,
  asString,
  assumed,
  type Call,
  fn,
  Instance,
  List,
  type Members,
  method,
  Super,
  Tuple,
  typeOf,
  Unknown,
  type Value,
} from "../../../python";
import { type Assumption, assuming } from "../../../values/assumptions";
import { Undecidable } from "../../../values/errors";
import type { Django } from "../../context";
import { fromExpr, isExpression, toExpr } from "../../expressions/convert";
import { liveSession } from "../../live/session";
import { classOf } from "../../models/registry";
import { findPackageVersion } from "../../project/version";
import { send } from "../../query/operations";
import { amend, QUERYSET } from "../../query/state";
import type { Library } from "./library";

const compareVersions = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

/** Nothing where the project has a release from `since` up to the next major one, or names none. */
export function versionDoubts(dj: Django, { distribution, recorded }: Library, since: string): Assumption[] {
  const version = findPackageVersion(dj.py.sources, dj.root, dj.environment, distribution);
  if (version === undefined) return [];
  const isFollowed = compareVersions(version, since) >= 0 && Number.parseInt(version) <= Number.parseInt(recorded);
  return isFollowed ? [] : [assuming("libraryVersion", distribution, version, recorded)];
}

/** For a statement at a function's top level. All that the function does after it rests on the doubts, unless `when` is false. */
function doubting(doubts: (call: Call) => Assumption[]): Value {
  return fn((call) => {
    const { py, site, keywords } = call;
    const found = py.truth(keywords.has("when") ? (keywords.get("when") ?? null) : true) === false ? [] : doubts(call);
    py.assume(...found);
    if (site.frame && found.length > 0) site.frame.control = [...site.frame.control, ...found];
    return null;
  });
}

function onlyWhere({ py }: Django, test: Value, own: Value): Value {
  const name = asString(py.getAttribute(own, "__name__"));
  const wrapper: Value = method((self, call) => {
    const owner = typeOf(self).mro.find(({ attributes }) => attributes.peek(name) === wrapper);
    const isPicked = !owner || py.isTrue(py.apply(test, call.prepend(self)));
    return isPicked ? py.apply(own, call.prepend(self)) : py.apply(py.getAttribute(new Super(owner, self), name), call);
  });
  return wrapper;
}

/** django-polymorphic's additions to Django's lookups. */
const ABOUT_SUBCLASS = /___|^(not_)?instance_of$/;

function mentionsSubclass(dj: Django, value: Value): boolean {
  const { py } = dj;
  if (typeof value === "string") return ABOUT_SUBCLASS.test(value);
  if (!(value instanceof Instance) || !isExpression(value) || QUERYSET.get(value)) return false;
  const children = value.attributes.get("children");
  if (children instanceof List) {
    return children.items.some((each) => mentionsSubclass(dj, each instanceof Tuple ? (each.items[0] ?? null) : each));
  }
  const mentions = (node: Expr): boolean =>
    (node.kind === "name" && ABOUT_SUBCLASS.test(node.name)) ||
    (node.kind === "keyword" && ABOUT_SUBCLASS.test(node.path));
  return py.apart(() => contains(toExpr(py, value), mentions))?.value === true;
}

/** What the libraries' Python text can't do by itself. The first argument of most is the library's top-level module. */
export function tools(dj: Django, libraries: readonly Library[]): Members {
  const { py } = dj;
  const named = (name: unknown): Library => {
    const library = libraries.find((each) => each.name === name);
    if (!library) throw new Error(`No library is called ${String(name)}.`);
    return library;
  };
  const refuse = (call: Call, name: unknown, what: string): never => {
    const refusal = new Undecidable(`${named(name).distribution}'s ${what} is not followed`);
    // Without an operation, the statements before the call would pass for all that it sends.
    const stop = (): never => {
      throw refusal;
    };
    if (!liveSession(py)) send(dj, { database: "default", span: call.span }, stop);
    return stop();
  };
  return {
    // The calling function sends other SQL in older releases.
    as_recorded: doubting(({ args: [name] }) => versionDoubts(dj, named(name), named(name).recorded)),
    left_out: doubting(({ args: [name, purpose] }) => [
      assumed("libraryLeftOut", named(name).distribution, asString(purpose)),
    ]),
    // It has to be returned, since the evaluator goes on after a statement that it can't follow.
    not_followed: fn((call) => refuse(call, call.args[0], asString(call.args[1]))),
    // Decorates a class with the methods that the real one has too, so that a call of one is unknown and no error.
    also_has: fn(({ args: [name, listed] }) =>
      fn(({ args: [cls = null] }) => {
        for (const each of asString(listed).split(" ")) {
          asClass(cls).attributes.setCertain(
            each,
            fn((call) => refuse(call, name, `\`${each}()\``)),
          );
        }
        return cls;
      }),
    ),
    // Decorates a method, so that a call which the test doesn't pick goes straight past it, with its places in the source.
    only_where: fn(({ args: [test = null] }) => fn(({ args: [own = null] }) => onlyWhere(dj, test, own))),
    mentions_subclass: fn(({ args, keywords }) =>
      [...args, ...keywords.keys(), ...[...keywords.values()].filter(isExpression)].some((each) =>
        mentionsSubclass(dj, each),
      ),
    ),
    // An expression with each of its field paths passed through a function.
    with_paths: fn(({ args: [given = null, change = null] }) => {
      const changed = (path: string): string => asString(py.call(change, [path]));
      const translate = (node: Expr): Expr => {
        if (node.kind === "name") return { ...node, name: changed(node.name) };
        return mapChildren(node.kind === "keyword" ? { ...node, path: changed(node.path) } : node, translate);
      };
      return fromExpr(py, translate(toExpr(py, given)));
    }),
    is_known: fn(({ args: [value] }) => !(value instanceof Unknown)),
    // In the order of their definitions.
    direct_subclasses: fn(({ args: [base] }) => {
      const classes = dj.schema.models.flatMap((model) => (model.madeFor ? [] : classOf(dj, model)));
      const below = classes.filter((cls) => cls !== base && cls.extends(asClass(base)));
      const direct = below.filter((cls) => !below.some((other) => other !== cls && cls.extends(other)));
      return new List(direct.sort((a, b) => a.id - b.id));
    }),
    // Changes a queryset in place: whatever is added later, its WHERE ends by asking whether a field is NULL. None ends that.
    close_with_null_test: fn(({ args: [queryset = null, field, isNull = null] }) => {
      const test =
        isNull === null
          ? undefined
          : q([keyword(`${asString(field)}__isnull`, { kind: "plain", value: py.isTrue(isNull) })]);
      const { query: before, history } = QUERYSET.of(queryset);
      const query = withClosingCondition(before, test);
      return amend(queryset, {
        query,
        history: history.map((each) => (each.query === before ? { ...each, query } : each)),
      });
    }),
  };
}
