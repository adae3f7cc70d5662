import { isA } from "../../orm/schema/field-kinds";
import { type Binding, type Block, type Class, Instance, NativeFunction, namesBoundBy } from "../../python";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { kindOf } from "../fields/classes";
import { copyField, ORIGIN } from "../fields/construct";
import { modelMetaclass } from "./base";
import { addToClass } from "./contribute";
import { creationOrder } from "./declare";
import { registryOf, stateOf } from "./registry";
import type { ModelState } from "./state";

/** Fields are laid out by whole numbers, and one that is put in later gets a fraction beside its neighbour's. */
const STEP = 2 ** -12;

const displayOf = (name: string): string => `get_${name}_display`;

/** Whether it is a column and no more: it leads nowhere, is no key, and adds itself to its model as Django's own do. */
export function isPlainField(dj: Django, value: unknown): value is Instance {
  const kind = value instanceof Instance ? kindOf(dj, value.cls) : undefined;
  if (!kind || !(value instanceof Instance) || ORIGIN.get(value)?.doubt || value.cls.unreadBase) return false;
  const isOwnWay = ["contribute_to_class", "set_attributes_from_name", "get_attname"].some((name) =>
    value.cls.overrides(name),
  );
  const isRelation = option(value, "remote_field") !== undefined || isA({ kind }, "GenericForeignKey");
  return !isOwnWay && !isRelation && option(value, "primary_key") === false;
}

/** Takes plain fields out of a model and its subclasses, and puts others in. After a refusal the project must be read again. */
export class FieldEdits {
  private constructor(
    private readonly dj: Django,
    private readonly own: ModelState,
    /** The model and its subclasses, bases first. */
    private readonly family: readonly ModelState[],
  ) {}

  /** Undefined where anything that ran as Django started may rest on their lists of fields. */
  static of(dj: Django, classes: readonly Class[]): FieldEdits | undefined {
    const { used, byKey } = registryOf(dj);
    const family = classes.flatMap((cls) => (cls.metaclass === modelMetaclass(dj) && stateOf(dj, cls)) || []);
    const [own] = family;
    if (!own || family.length < classes.length || family.some(({ key }) => used.has(key))) return undefined;
    const isWhole = [...byKey.values()].every((state) => !state.cls.extends(own.cls) || family.includes(state));
    return isWhole ? new FieldEdits(dj, own, family) : undefined;
  }

  remove(name: string): boolean {
    const field = this.own.fields.get(name);
    if (!isPlainField(this.dj, field) || this.family.some(({ usedFields }) => usedFields.has(name))) return false;
    for (const state of this.family) {
      const copy = state.fields.get(name);
      if (!copy) continue;
      if (creationOrder(copy) !== creationOrder(field)) return false;
      const { attributes } = state.cls;
      state.fields.delete(name);
      for (const each of attributes.peek(displayOf(name)) instanceof NativeFunction
        ? [name, displayOf(name)]
        : [name]) {
        attributes.delete(each);
        attributes.reads?.forget(each);
      }
      registryOf(this.dj).touch(state);
    }
    // It may have hidden something of a base's.
    return !this.mentions(name);
  }

  /** `body` is that of the model's class statement. */
  add({ name, value: field, statement }: Binding, body: Block): boolean {
    const { dj, own, family } = this;
    if (!isPlainField(dj, field) || option(field, "name") !== undefined || this.mentions(name)) return false;
    const names = option(field, "choices") === undefined ? [name] : [name, displayOf(name)];
    const isRead = ({ cls, usedFields }: ModelState): boolean =>
      names.some((each) => usedFields.has(each) || (cls.attributes.reads?.has(each) ?? true));
    const place = body.indexOf(statement);
    const fieldsIn = (block: Block): string[] => block.flatMap(namesBoundBy).filter((each) => own.fields.has(each));
    const [previous, next] = [fieldsIn(body.slice(0, place)).at(-1), fieldsIn(body.slice(place + 1))[0]];
    const order = this.orderBetween(previous, next);
    if (order === undefined || family.some(isRead)) return false;
    field.attributes.set("creation_counter", order);
    for (const state of family) {
      const offering = state.cls.bases
        .map((base) => stateOf(dj, base))
        .find((base) => base?.isAbstract && base.fields.has(name));
      const made = state === own ? field : offering?.fields.get(name);
      if (!made) continue;
      const earlier = [...state.fields];
      const neighbour = previous ?? next;
      const at = neighbour === undefined && state === own ? 0 : earlier.findIndex(([each]) => each === neighbour);
      if (at < 0) return false;
      addToClass(dj, state.cls, name, state === own ? made : copyField(made));
      for (const [each, moved] of earlier.slice(at + Number(previous !== undefined))) {
        state.fields.delete(each);
        state.fields.set(each, moved);
      }
    }
    return true;
  }

  private mentions(name: string): boolean {
    return this.family.some(({ cls }) => cls.mro.some(({ attributes }) => attributes.mentions(name)));
  }

  private orderBetween(previous: string | undefined, next: string | undefined): number | undefined {
    if (previous === undefined && next === undefined) return this.own.firstNumber;
    const [low, high] = [previous, next].map((name) => {
      const field = name === undefined ? undefined : this.own.fields.get(name);
      return field && creationOrder(field);
    });
    const order = low === undefined ? high && high - STEP : low + Math.min(STEP, ((high ?? Infinity) - low) / 2);
    const hasRoom = order !== undefined && order !== low && order !== high && order < (high ?? Infinity);
    // Halfway to the next whole number are the fields that were put beside that one.
    return hasRoom && Math.abs(order - Math.round(order)) < 0.25 ? order : undefined;
  }
}
