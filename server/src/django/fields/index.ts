import { FIELD_KINDS } from "../../orm/schema/field-kinds";
import { List, Tuple, type Members } from "../../python";
import type { Django } from "../context";
import { choicesClasses } from "./choices";
import { fieldClass, moduleOfKind, relatedFieldClass, retiredFieldClasses } from "./classes";
import { NOT_PROVIDED } from "./construct";
import { deletionRules } from "./deletion";
import { defineFieldMethods } from "./methods";
import { relationTools } from "./related";
import { relationClasses } from "./relation-classes";
import { installValidators } from "./validators";

const MODELS = "django.db.models";
const POSTGRES = "django.contrib.postgres.fields";

/** The public module of each group of classes, and the submodules that code also imports them from. */
const MODULES: readonly (readonly [string, ...string[]])[] = [
  [MODELS, ...["", ".related", ".files", ".json", ".generated", ".composite"].map((end) => `${MODELS}.fields${end}`)],
  [POSTGRES, ...["array", "hstore", "ranges"].map((end) => `${POSTGRES}.${end}`)],
  ["django.contrib.postgres.search"],
  ["django.contrib.contenttypes.fields"],
];

export function installFields(dj: Django): void {
  defineFieldMethods(dj);
  installValidators(dj);
  for (const modules of MODULES) {
    const kinds = FIELD_KINDS.filter((kind) => moduleOfKind(kind) === modules[0]);
    dj.define(modules, (): Members => Object.fromEntries(kinds.map((kind) => [kind, fieldClass(dj, kind)])));
  }
  dj.define([MODELS, `${MODELS}.fields`], () => ({
    ...retiredFieldClasses(dj, MODELS, {
      NullBooleanField: "BooleanField",
      CommaSeparatedIntegerField: "CharField",
      IPAddressField: "Field",
    }),
    NOT_PROVIDED,
    BLANK_CHOICE_DASH: new List([new Tuple(["", "---------"])]),
  }));
  dj.define(POSTGRES, () => retiredFieldClasses(dj, POSTGRES, { JSONField: "JSONField" }));
  dj.define([MODELS, `${MODELS}.fields.related`, `${MODELS}.fields.reverse_related`], () => relationClasses(dj));
  dj.define(`${MODELS}.fields.related`, () => ({ RelatedField: relatedFieldClass(dj) }));
  dj.define([`${MODELS}.fields.related`, `${MODELS}.utils`], () => relationTools(dj));
  dj.define("django.contrib.contenttypes.fields", () => ({ GenericRel: relationClasses(dj).GenericRel }));
  dj.define([MODELS, `${MODELS}.enums`], () => choicesClasses(dj));
  dj.define([MODELS, `${MODELS}.deletion`], () => deletionRules(dj));
}
