import {
  Dict,
  fn,
  Instance,
  LIST,
  List,
  method,
  type Members,
  plain,
  property,
  typeOf,
  type Value,
} from "../../python";
import { assumed, Class, Holder, NativeContextManager, NO_OP, Property } from "../../python";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { fieldClass } from "../fields/classes";
import { fieldFileClass } from "../fields/field-file";
import { relationClasses } from "../fields/relation-classes";
import { modelBase } from "../models/base";
import { optionsClass } from "../models/meta";
import { appConfigClass } from "../project/app-config";

const AUTOMATIC = ["AutoField", "BigAutoField", "SmallAutoField"] as const;

/** As an attribute that a constructor would have set: an instance's own gives way to none of these. */
const unlessSet = (get: (self: Value) => Value): Property => new Property(method(get), null, "cached");

function addToFields(dj: Django): void {
  const { py } = dj;
  const remote = (self: Value, name: string): Value => py.getAttribute(py.getAttribute(self, "remote_field"), name);
  fieldClass(dj, "Field").define({
    _error_messages: null,
    _validators: unlessSet((self) => option(self, "validators") ?? new List()),
    _unique: unlessSet((self) => option(self, "unique") ?? false),
    _choices: property((self) => py.getAttribute(self, "choices")),
    _verbose_name: unlessSet((self) => option(self, "verbose_name") ?? null),
    _db_tablespace: null,
    get_lookups: method((_, call) => call.unknown("the lookups of a field are not listed")),
    empty_values: unlessSet(() => py.call(LIST, [py.importName("django.core.validators.EMPTY_VALUES")])),
  });
  for (const name of ["ForeignKey", "ManyToManyField"] as const) {
    fieldClass(dj, name).define({
      opts: unlessSet((self) => py.getAttribute(py.getAttribute(self, "model"), "_meta")),
      _related_name: unlessSet((self) => option(self, "related_name") ?? null),
      _related_query_name: unlessSet((self) => remote(self, "related_query_name")),
      _limit_choices_to: unlessSet((self) => option(self, "limit_choices_to") ?? null),
    });
  }
  fieldClass(dj, "GenericRelation").define({
    content_type_field_name: unlessSet((self) => option(self, "content_type_field") ?? null),
    object_id_field_name: unlessSet((self) => option(self, "object_id_field") ?? null),
  });
  fieldClass(dj, "ForeignKey").define({
    from_fields: unlessSet(() => new List(["self"])),
    to_fields: unlessSet((self) => new List([remote(self, "field_name")])),
  });
  fieldClass(dj, "FileField").define({
    storage: unlessSet(() => py.importName("django.core.files.storage.default_storage")),
  });
  fieldClass(dj, "GenericIPAddressField").define({ protocol: "both", unpack_ipv4: false });
  const { ForeignObjectRel, OneToOneRel } = relationClasses(dj);
  ForeignObjectRel.define({ multiple: true });
  OneToOneRel.define({ multiple: false });
  fieldFileClass(dj).define({
    _file: null,
    _committed: true,
    storage: property(() => py.importName("django.core.files.storage.default_storage")),
  });
}

/** `connections.settings`, with the keys that Django fills in. */
function databaseSettings({ py, settings }: Django): Dict {
  const stated = plain(settings.get("DATABASES") ?? null);
  const filled = (entry: Value): Dict =>
    new Dict([["ATOMIC_REQUESTS", false], ...(entry instanceof Dict ? entry.entries() : [])]);
  return py.isolated(
    () => new Dict((stated instanceof Dict ? stated.entries() : []).map(([alias, entry]) => [alias, filled(entry)])),
  );
}

/** What our classes keep on their instances, or do, only for the upper layers. The installed classes lend the rest. */
export function addMembers(dj: Django): void {
  const { py } = dj;
  const define = (dotted: string, members: Members): void => {
    const found = py.importName(dotted);
    const cls = found instanceof Instance ? typeOf(found) : found;
    if (cls instanceof Class) cls.define(members);
  };
  addToFields(dj);
  appConfigClass(dj).define({
    verbose_name: unlessSet((self) => py.callMethod(py.getAttribute(self, "label"), "title")),
  });
  optionsClass(dj).define({
    select_on_save: false,
    db_table_comment: "",
    db_tablespace: "",
    auto_field: property((self) => {
      const key = py.getAttribute(self, "pk");
      return AUTOMATIC.some((name) => py.isInstance(key, fieldClass(dj, name))) ? key : null;
    }),
    related_fkey_lookups: property((self) => {
      const limits = py
        .iterate(py.getAttribute(self, "related_objects"))
        .map((each) => py.getAttribute(each, "limit_choices_to"));
      return new List(limits.filter((each) => py.isTrue(each)));
    }),
  });
  const culprits = property((self) => py.iterate(py.getAttribute(self, "args"))[1] ?? new List());
  define("django.db.models.ProtectedError", { protected_objects: culprits });
  define("django.db.models.RestrictedError", { restricted_objects: culprits });
  define("django.db.connections", {
    settings: property(() => databaseSettings(dj)),
    databases: property(() => databaseSettings(dj)),
    __iter__: method(() => new List(databaseSettings(dj).keys())),
    all: method(
      (self) =>
        new List(
          databaseSettings(dj)
            .keys()
            .map((alias) => py.callMethod(self, "__getitem__", [alias])),
        ),
    ),
  });
  define("django.db.connection", {
    ensure_connection: NO_OP,
    close_if_unusable_or_obsolete: NO_OP,
    is_usable: fn(() => true),
    // A wrapper nearly always measures or logs.
    execute_wrapper: fn(() => (py.assume(assumed("quietWrapper")), new NativeContextManager((body) => body(null)))),
    settings_dict: property((self) => databaseSettings(dj).get(py.getAttribute(self, "alias")) ?? new Dict()),
  });
  define("django.conf.settings", {
    _wrapped: property((self) => self),
    is_overridden: fn(({ args: [name] }) => typeof name === "string" && dj.settings.isStated(name)),
  });
  // A template calls no method that has this mark.
  for (const name of ["save", "delete", "save_base"]) {
    const member = modelBase(dj).lookup(name);
    if (member instanceof Holder) member.attributes.set("alters_data", true);
  }
}
