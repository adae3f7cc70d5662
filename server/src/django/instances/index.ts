import { accessorNamed, accessorOf } from "../../orm/prefetch/accessors";
import { isReverse, type Member } from "../../orm/schema/model";
import {
  asString,
  BOOL,
  classMethod,
  copied,
  keyOf,
  type Members,
  method,
  NOT_IMPLEMENTED,
  Property,
  property,
  PySet,
  STR,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { fieldClass } from "../fields/classes";
import { modelBase } from "../models/base";
import { FROM_DATABASE } from "../query/operations";
import { awaitableTwins } from "../query/queryset";
import { fetchedCell, isDeferred, labelOf, readColumn } from "./columns";
import { construct, DEFERRED, fromDatabase, setKey } from "./construct";
import { deleteInstance } from "./deleting";
import { fetchModes } from "./fetch-modes";
import { fieldMethods } from "./field-methods";
import { nextOrPreviousMethod } from "./next-previous";
import { instanceModel } from "./operand";
import { originOf } from "./origin";
import { refresh } from "./refresh";
import { relatedManager } from "./related-managers";
import { prefetchedAttribute, readGeneric, readSingle, writeGeneric, writeSingle } from "./relations";
import { requireModel, saveInstance, saveRow } from "./saving";
import { instanceState } from "./state";
import { validationMethods } from "./validation";

export { instanceModel, instanceOperand } from "./operand";

/** Django has these, and we don't follow them. */
const INTERNALS =
  /^(_(do_(insert|update)|get_(unique_checks|FIELD_display|next_or_previous_\w+)|perform_\w+_checks|save_(table|parents))|(unique|date)_error_message|prepare_database_save|get_constraints|__(getstate|setstate|reduce)__)$/;

function readMember(dj: Django, instance: Value, member: Member, attribute: string): Value {
  const owner = requireModel(dj, instance);
  const accessor = isReverse(member) || attribute === member.name ? accessorOf(member) : undefined;
  if (!accessor) return readColumn(dj, instance, owner, isReverse(member) ? member.field : member);
  const { kind } = accessor;
  if (kind === "generic") return readGeneric(dj, instance, owner, accessor.field);
  if (kind === "forward" || kind === "reverseOne")
    return readSingle(dj, instance, owner, { ...accessor, kind }, attribute);
  return relatedManager(dj, {
    instance,
    owner,
    attribute,
    accessor: kind === "manyToMany" ? accessor : { ...accessor, kind },
  });
}

function writeMember(dj: Django, instance: Value, member: Member, attribute: string, value: Value): void {
  const accessor = accessorOf(member);
  const kind = accessor?.kind;
  if (accessor?.kind === "generic") writeGeneric(dj, instance, accessor.field, value);
  else if (accessor && (kind === "forward" || kind === "reverseOne"))
    writeSingle(dj, instance, { ...accessor, kind }, attribute, value);
  else
    throw new Raised(
      "TypeError",
      `\`${attribute}\` holds several objects, so it can't be assigned. Use ${attribute}.set().`,
    );
}

/** What an instance has beside the attributes of its class. */
function addedAttribute(dj: Django, instance: Value, name: string): Value | undefined {
  const model = instanceModel(dj, instance);
  if (!model) return undefined;
  const origin = originOf(instance);
  const annotations = origin?.loading.annotations?.();
  if (origin && annotations?.has(name)) {
    const tag = fetchedCell(origin, name, `${labelOf(instance, model)}.${name}`, annotations.get(name));
    return new Unknown(tag.name, FROM_DATABASE, { tag });
  }
  const accessor = accessorNamed(model, name);
  if (accessor?.kind === "reverseMany")
    return relatedManager(dj, {
      instance,
      owner: model,
      attribute: name,
      accessor: { ...accessor, kind: "reverseMany" },
    });
  return prefetchedAttribute(dj, instance, model, name) ?? nextOrPreviousMethod(dj, instance, model, name);
}

function identity(dj: Django): Members {
  const { py } = dj;
  const pk = (self: Value): Value => {
    const model = instanceModel(dj, self);
    if (model)
      return model.pk.keyParts ? readColumn(dj, self, model, model.pk) : py.getAttribute(self, model.pk.attname);
    return self instanceof Unknown ? self.derive(`${self.text}.pk`) : null;
  };
  const describe = (before: (name: string) => string, part: (self: Value) => Value, after: string): Value =>
    method((self, call) => {
      const text = py.tracer && py.str(part(self));
      return typeof text === "string"
        ? before(typeOf(self).name) + text + after
        : call.unknown("it depends on the instance", { cls: STR });
    });
  return {
    pk: property(pk, (self, value) => {
      const model = instanceModel(dj, self);
      if (model) setKey(dj, self, model, value);
    }),
    _state: new Property(
      method((self) => instanceState(dj, self)),
      null,
      "cached",
    ),
    _get_pk_val: method(pk),
    _is_pk_set: method((self, call) =>
      pk(self) instanceof Unknown ? call.unknown("the key is not known", { cls: BOOL }) : pk(self) !== null,
    ),
    __eq__: method((self, call) => {
      const [other = null] = call.args;
      const models = [self, other].map((each) => instanceModel(dj, each)?.concrete);
      if (!models[1]) return NOT_IMPLEMENTED;
      const keys = [self, other].map(pk);
      if (models[0] !== models[1] || keys.includes(null)) return self === other;
      return keys.some((key) => key instanceof Unknown)
        ? call.unknown("the keys are not known", { cls: BOOL })
        : new Set(keys.map(keyOf)).size === 1;
    }),
    __str__: describe((name) => `${name} object (`, pk, ")"),
    __repr__: describe(
      (name) => `<${name}: `,
      (self) => self,
      ">",
    ),
  };
}

function instanceMethods(dj: Django): Members {
  const { py } = dj;
  return {
    __init__: method((self, call) => construct(dj, self, call)),
    __getattr__: method((self, { args: [given] }) => {
      const name = asString(given);

      const found = addedAttribute(dj, self, name);
      if (found !== undefined) return found;
      if (INTERNALS.test(name)) return new Unknown(name, `\`Model.${name}\` is not supported`, { failed: true });
      throw new Raised("AttributeError", `A ${typeOf(self).name} has no attribute \`${name}\`.`);
    }),
    save: method((self, call) => saveInstance(dj, self, call)),
    save_base: method((self, call) => saveRow(dj, self, call)),
    delete: method((self, call) => deleteInstance(dj, self, call)),
    refresh_from_db: method((self, call) => refresh(dj, self, call)),
    ...awaitableTwins(["save", "delete", "refresh_from_db"]),
    from_db: classMethod((cls, call) => fromDatabase(dj, cls, call)),
    // A copy has a state of its own.
    __copy__: method((self) =>
      copied(self, (part) => (part === instanceState(dj, self) ? copied(part, (each) => each) : part)),
    ),
    get_deferred_fields: method((self) => {
      const deferred = requireModel(dj, self).columns.filter((field) => isDeferred(self, field));
      return new PySet(deferred.map(({ attname }) => attname));
    }),
    serializable_value: method((self, call) => {
      const name = asString(call.bind("field_name")[0]);
      return py.getAttribute(self, requireModel(dj, self).field(name)?.attname ?? name);
    }),
  };
}

export function installInstances(dj: Django): void {
  dj.hooks.readMember = (...question) => readMember(dj, ...question);
  dj.hooks.writeMember = (...question) => writeMember(dj, ...question);
  dj.extendHost({ unknownAttribute: (owner, name) => addedAttribute(dj, owner, name) });
  modelBase(dj).define({ ...identity(dj), ...instanceMethods(dj), ...validationMethods(dj) });
  fieldClass(dj, "Field").define(fieldMethods(dj));
  dj.define(["django.db.models", "django.db.models.base"], () => ({ DEFERRED }));
  dj.define(["django.db.models", "django.db.models.fetch_modes"], fetchModes);
}
