import type { ModelDeclaration } from "../../orm/schema/declaration";
import type { FieldDeclaration } from "../../orm/schema/field";
import { asString, Instance, optional, plain, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { ORIGIN } from "../fields/construct";
import { declareField } from "../fields/declare";
import { appsOf } from "../project/apps";
import { constraintOf, indexOf } from "./constraints";
import { managerHooks } from "./managers";
import { naturalKeyOf } from "./natural-key";
import { type ModelState, swappedFor } from "./state";

export function creationOrder(field: Instance): number {
  const counter = option(field, "creation_counter");
  return typeof counter === "bigint" || typeof counter === "number" ? Number(counter) : field.id;
}

/** Methods that choose a field's column, or put SQL of their own around it or its values. */
const SQL_METHODS = ["select_format", "get_col", "get_placeholder", "get_placeholder_sql", "get_attname_column"];

function doubtAbout(field: Instance): string | undefined {
  const method = SQL_METHODS.find((name) => field.cls.overrides(name));
  if (method !== undefined) return `its own \`${method}\` is not followed`;
  const sizes = ["max_length", "max_digits", "decimal_places"].map((name) => option(field, name));
  const unknown = field.cls.unreadBase ?? sizes.find((size) => size instanceof Unknown);
  return ORIGIN.get(field)?.doubt ?? unknown?.reason;
}

/** Never throws for what the source says: a part that can't be read makes the model incomplete. */
export function declareModel(dj: Django, state: ModelState): ModelDeclaration {
  const { py } = dj;
  const { cls, options } = state;
  const doubts = [...state.doubts];
  const attempt = <T>(what: string, read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
      doubts.push(`\`${what}\` could not be read: ${error.message}`);
      return undefined;
    }
  };
  const stated = <T>(name: string, read: (value: Value) => T): T | undefined =>
    attempt(`Meta.${name}`, () => optional(options.get(name), read));
  const strings = (value: Value): string[] =>
    (typeof plain(value) === "string" ? [value] : py.iterate(value)).map(asString);
  const readable = <T>(name: string, read: (item: Value) => T | undefined): T[] =>
    (py.attempt(() => py.contents(options.get(name) ?? null))?.items ?? []).flatMap((item) => {
      const found = py.attempt(() => read(item));
      return found === undefined ? [] : [found];
    });

  const fields = [...state.fields]
    .sort(([, a], [, b]) => creationOrder(a) - creationOrder(b))
    .flatMap(([name, field]): FieldDeclaration[] => {
      const doubt = doubtAbout(field);
      if (doubt) doubts.push(`\`${name}\` could not be read in full: ${doubt}`);
      const declared = attempt(name, () => declareField(dj, cls, name, field));
      if (!declared && option(field, "remote_field") !== undefined) {
        dj.schema.incomplete ??= `the relation \`${cls.name}.${name}\` could not be read`;
      }
      return declared ? [declared] : [];
    });
  const ordering = (item: Value): NonNullable<ModelDeclaration["ordering"]>[number] =>
    plain(item) instanceof Instance || item instanceof Unknown ? dj.hooks.expression(item) : asString(item);
  const declaration: ModelDeclaration = {
    appLabel: state.appLabel,
    name: cls.name,
    span: cls.facts.span,
    fields,
    parents: state.parents.map(({ key }) => key),
    proxy: state.isProxy && state.parents.length > 0,
    autoKey: appsOf(dj).autoKey(state.appLabel),
    table: stated("db_table", (table) => (table === "" ? undefined : asString(table))),
    ordering: stated("ordering", (items) => py.iterate(items).map(ordering)),
    latestBy: stated("get_latest_by", strings),
    orderWithRespectTo: stated("order_with_respect_to", asString),
    defaultRelatedName: stated("default_related_name", asString),
    uniqueTogether: stated("unique_together", (given) => {
      const sets = py.iterate(given);
      return typeof sets[0] === "string" ? [strings(given)] : sets.map(strings);
    }),
    constraints: readable("constraints", (item) => constraintOf(dj, item, state)),
    indexes: readable("indexes", (item) => indexOf(dj, item, state)),
    actions: py.attempt(() => optional(options.get("default_permissions"), strings)),
    permissions: py.attempt(() =>
      optional(options.get("permissions"), (all) =>
        py.iterate(all).map((pair) => {
          const [codename = "", name = ""] = py.iterate(pair).map((part) => asString(py.str(part)));
          return { codename, name };
        }),
      ),
    ),
    naturalKey: naturalKeyOf(cls),
    requiredVendor: stated("required_db_vendor", asString),
    selectOnSave: options.get("select_on_save") === true,
    unmanaged: options.get("managed") === false,
    swapped: swappedFor(dj, state) !== undefined,
    managers: managerHooks(dj, state),
  };
  const inherited = state.parents.map(({ model }) => model?.declaration.incomplete);
  const doubt = [...doubts, ...inherited].find((each) => each !== undefined);
  return { ...declaration, incomplete: doubt && dj.withCause(doubt) };
}
