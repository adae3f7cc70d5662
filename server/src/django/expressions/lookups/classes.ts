import { isExpr } from "../../../orm/expressions/nodes";
import { isCondition } from "../../../orm/expressions/types";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { membershipList } from "../../../orm/lookups/membership";
import type { OperatorLookup } from "../../../orm/lookups/postgres-operator";
import { builtInLookup } from "../../../orm/lookups/tables";
import { likeEscaped } from "../../../orm/lookups/text";
import { mapParam } from "../../../orm/placeholder";
import { raw, type Sql, sql } from "../../../orm/sql/fragment";
import { asString, type Call, type Class, type Instance, type Members, nativeClass, Tuple } from "../../../python";
import { Raised, Undecidable } from "../../../values/errors";
import { CONNECTION } from "../../connection";
import { type Django, perProject } from "../../context";
import { expressionClass } from "../base";
import { asValue } from "../constants";
import { paramSequence, fromSqlPair } from "../custom/compiler";
import { operatorText } from "../custom/operations";
import { expressionType, hasOwnMethod, nearest, ownMethod, read } from "../objects";
import { BUILT_IN } from "./objects";
import { constructLookup, currentNode, lowerLookup, preparedRight } from "./preparation";
import {
  isDirect,
  isTextLookup,
  leftMethod,
  manyRight,
  type PartOfLookup,
  singleRight,
  singleRightMethod,
  sqlMethod,
  storedParameters,
} from "./sides";
import { DIALECTS } from "../../../orm/dialects/dialects";

const PARTS = ["process_lhs", "process_rhs", "get_rhs_op", "get_db_prep_lookup", "batch_process_rhs"];
const WORDS = ["lookup_name", "param_pattern", "postgres_operator"];

const changesParts = (cls: Class): boolean => PARTS.some((name) => hasOwnMethod(cls, name));

/** The built-in definition, where the class changes none of the pieces that its SQL is made of. */
function intact({ cls }: Instance): LookupDefinition | undefined {
  return changesParts(cls) || WORDS.some((name) => cls.overrides(name)) ? undefined : nearest(cls, BUILT_IN);
}

function ownSide(dj: Django, self: Instance, method: string, call: Call): Sql {
  return fromSqlPair(
    dj,
    dj.py.callMethod(self, method, call.bind("compiler", "connection")),
    `${self.cls.name}.${method}`,
  );
}

export const lookupClass = perProject((dj): Class =>
  expressionType(
    "lookups.Lookup",
    [expressionClass(dj)],
    {
      lookup_name: null,
      prepare_rhs: true,
      can_use_none_as_rhs: false,
      __init__: ownMethod((self, call) => constructLookup(dj, self, call)),
      get_prep_lookup: ownMethod((self) => preparedRight(dj, self)),
      get_prep_lhs: ownMethod((self) => asValue(dj, read(dj, self, "lhs"), self.span)),
      get_db_prep_lookup: ownMethod(
        (_, call) => new Tuple(["%s", paramSequence(dj, [call.bind("value", "connection")[0]])]),
      ),
      rhs_is_direct_value: ownMethod((self) => !isExpr(currentNode(dj, self).right)),
      process_lhs: leftMethod(dj, false),
      process_rhs: singleRightMethod(dj),
      as_sql: sqlMethod(dj, (lookup, writer, self) => {
        const builtIn = nearest(self.cls, BUILT_IN);
        if (!builtIn) {
          const message = `${self.cls.name} needs an \`as_sql\` or an \`as_${writer.dialect.backend}\` method.`;
          throw new Raised("NotImplementedError", message);
        }
        if (changesParts(self.cls))
          throw new Undecidable(`${self.cls.name} changes a part of the lookup \`${builtIn.name}\``);
        return builtIn.write(lookup, writer);
      }),
    },
    (self) => lowerLookup(dj, self),
  ),
);

/** The left side, then what `get_rhs_op` makes of the right one. */
function comparison(dj: Django): PartOfLookup {
  return (lookup, writer, self, call) => {
    const builtIn = intact(self);
    if (builtIn) return builtIn.write(lookup, writer);
    const [compiler, connection] = call.bind("compiler", "connection");
    const left = ownSide(dj, self, "process_lhs", call);
    const given = read(dj, self, "rhs");
    if (lookup.definition.name === "exact" && typeof given === "boolean" && isCondition(lookup.left)) {
      return given ? left : sql`NOT ${left}`;
    }
    const [right = null, params = null] = dj.py.iterate(dj.py.callMethod(self, "process_rhs", [compiler, connection]));
    const rest = new Tuple([dj.py.callMethod(self, "get_rhs_op", [connection, right]), params]);
    return sql`${left} ${fromSqlPair(dj, rest, `${self.cls.name}.get_rhs_op`)}`;
  };
}

export const builtinLookupClass = perProject((dj): Class =>
  expressionType("lookups.BuiltinLookup", [lookupClass(dj)], {
    process_lhs: leftMethod(dj, true),
    as_sql: sqlMethod(dj, comparison(dj)),
    get_rhs_op: ownMethod((self, call) => {
      const [connection, right] = call.bind("connection", "rhs");
      return operatorText(CONNECTION.of(connection), asString(read(dj, self, "lookup_name")), asString(right));
    }),
  }),
);

export const storedValueMixin = perProject((dj): Class =>
  nativeClass("django.db.models.lookups.FieldGetDbPrepValueMixin", [], {
    get_db_prep_lookup_value_is_iterable: false,
    get_db_prep_lookup: storedParameters(dj),
  }),
);

export const storedValuesMixin = perProject((dj): Class =>
  nativeClass("django.db.models.lookups.FieldGetDbPrepValueIterableMixin", [storedValueMixin(dj)], {
    get_db_prep_lookup_value_is_iterable: true,
    process_rhs: manyRight(dj),
    batch_process_rhs: manyRight(dj),
  }),
);

/** `process_rhs` for a text whose wildcards have to be escaped, and which goes into the class's pattern. */
function escapedRight(dj: Django, escapes: (...args: Parameters<PartOfLookup>) => boolean): Members {
  const part: PartOfLookup = (...args) => {
    const side = singleRight(dj)(...args);
    if (!escapes(...args)) return side;
    const [before = "", after = ""] = asString(read(dj, args[2], "param_pattern") ?? "%s")
      .split(/(?<=^(?:[^%]|%%)*)%s/)
      .map((text) => text.replaceAll("%%", "%"));
    return raw(
      side.text,
      side.params.map((each) => mapParam(each, (text) => before + likeEscaped(text) + after)),
    );
  };
  return { prepare_rhs: false, process_rhs: sqlMethod(dj, part) };
}

export const patternLookupClass = perProject((dj): Class =>
  expressionType("lookups.PatternLookup", [builtinLookupClass(dj)], {
    ...escapedRight(dj, isDirect),
    param_pattern: "%%%s%%",
    get_rhs_op: ownMethod((self, call) => {
      const [given, right] = call.bind("connection", "rhs");
      const [connection, name] = [CONNECTION.of(given), asString(read(dj, self, "lookup_name"))];
      if (isDirect(currentNode(dj, self)) || !isTextLookup(name))
        return operatorText(connection, name, asString(right));
      return DIALECTS[connection.vendor].patternOperator(name, raw(asString(right))).text;
    }),
  }),
);

export const operatorLookupClass = perProject((dj): Class =>
  expressionType("lookups.PostgresOperatorLookup", [lookupClass(dj)], {
    postgres_operator: null,
    as_postgresql: sqlMethod(dj, (lookup, writer, self, call) => {
      const builtIn = intact(self);
      if (builtIn) return builtIn.write(lookup, writer);
      const operator = asString(dj.py.str(read(dj, self, "postgres_operator")));
      return sql`${ownSide(dj, self, "process_lhs", call)} ${operator} ${ownSide(dj, self, "process_rhs", call)}`;
    }),
  }),
);

/** The lookups that every field has, by their classes' names. */
export const CORE_LOOKUPS: ReadonlyMap<string, string> = new Map([
  ...["Exact", "IExact", "In", "Range", "IsNull", "Regex", "IRegex"].map((name) => [name, name.toLowerCase()] as const),
  ...["Contains", "StartsWith", "EndsWith"]
    .flatMap((name) => [name, `I${name}`])
    .map((name) => [name, name.toLowerCase()] as const),
  ["GreaterThan", "gt"],
  ["GreaterThanOrEqual", "gte"],
  ["LessThan", "lt"],
  ["LessThanOrEqual", "lte"],
]);

function coreShape(dj: Django, name: string): [Class[], Members] {
  const builtin = builtinLookupClass(dj);
  const written = (operator: (right: readonly string[]) => string, isPair: boolean): Members => ({
    get_rhs_op: ownMethod((_, call) => {
      const [, right] = call.bind("connection", "rhs");
      return operator((isPair ? dj.py.iterate(right) : [right]).map(asString));
    }),
  });
  if (name === "in") {
    const process_rhs = sqlMethod(dj, (lookup, writer) => membershipList(lookup, writer));
    return [[storedValuesMixin(dj), builtin], { ...written(([list = ""]) => `IN ${list}`, false), process_rhs }];
  }
  if (name === "range") {
    return [[storedValuesMixin(dj), builtin], written((ends) => `BETWEEN ${ends.slice(0, 2).join(" AND ")}`, true)];
  }
  if (name === "isnull") return [[lookupClass(dj)], { prepare_rhs: false }];
  if (name === "iexact") return [[builtin], escapedRight(dj, (_, writer) => writer.dialect.iexactIsLike)];
  if (name.endsWith("regex")) return [[builtin], { prepare_rhs: false }];
  if (!isTextLookup(name)) return [[storedValueMixin(dj), builtin], {}];
  const param_pattern = `${name.endsWith("startswith") ? "" : "%%"}%s${name.endsWith("endswith") ? "" : "%%"}`;
  return [[patternLookupClass(dj)], { param_pattern }];
}

function shapeOf(dj: Django, definition: LookupDefinition | OperatorLookup): [Class[], Members] {
  if (definition === builtInLookup(definition.name)) return coreShape(dj, definition.name);
  if (!("operator" in definition)) return [[lookupClass(dj)], {}];
  const { operator, left, right } = definition;
  const members = {
    postgres_operator: operator,
    process_lhs: sqlMethod(dj, (lookup, writer) => left(lookup, writer)),
    process_rhs: sqlMethod(dj, (lookup, writer) => right(lookup, writer)),
  };
  return [[operatorLookupClass(dj)], members];
}

/** The class that Python code sees for one of Django's lookups. */
export function builtInClass(dj: Django, definition: LookupDefinition, name?: string): Class {
  return dj.py.isolated(() => {
    const [bases, members] = shapeOf(dj, definition);
    const core = [...CORE_LOOKUPS].find(([, each]) => each === definition.name)?.[0];
    const cls = expressionType(`lookups.${name ?? core ?? "Lookup"}`, bases, {
      ...members,
      lookup_name: definition.name,
      can_use_none_as_rhs: definition.takesNone === true,
    });
    BUILT_IN.set(cls, definition);
    return cls;
  });
}
