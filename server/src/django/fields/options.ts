import type { FieldKind } from "../../orm/schema/field-kinds";
import { List, type Value } from "../../python";

/** A constructor's own parameters, in positional order, and the options that it presets for its base. */
export interface Signature {
  readonly positional?: readonly string[];
  /** Attributes, and their values where the call doesn't give them. */
  readonly defaults?: Readonly<Record<string, Value>>;
  /** Attributes that the call can't change. */
  readonly fixed?: Readonly<Record<string, Value>>;
}

const NAMES = ["verbose_name", "name"];
const RELATED = ["related_name", "related_query_name", "limit_choices_to"];
const CLOCK: Signature = {
  positional: [...NAMES, "auto_now", "auto_now_add"],
  defaults: { auto_now: false, auto_now_add: false },
};
const AUTO: Signature = { fixed: { blank: true } };

export const SIGNATURES: Partial<Record<FieldKind, Signature>> = {
  Field: {
    positional: [...NAMES, "primary_key", "max_length", "unique", "blank", "null", "db_index", "rel", "default"],
    defaults: {
      verbose_name: null,
      name: null,
      primary_key: false,
      max_length: null,
      unique: false,
      blank: false,
      null: false,
      db_index: false,
      editable: true,
      serialize: true,
      unique_for_date: null,
      unique_for_month: null,
      unique_for_year: null,
      choices: null,
      help_text: "",
      db_column: null,
      db_comment: null,
      db_tablespace: null,
      auto_created: false,
      remote_field: null,
    },
  },
  AutoField: AUTO,
  BigAutoField: AUTO,
  SmallAutoField: AUTO,
  BinaryField: { defaults: { editable: false } },
  CharField: { defaults: { db_collation: null } },
  TextField: { defaults: { db_collation: null } },
  EmailField: { defaults: { max_length: 254n } },
  SlugField: { defaults: { max_length: 50n, db_index: true, allow_unicode: false } },
  URLField: { defaults: { max_length: 200n } },
  DateField: CLOCK,
  TimeField: CLOCK,
  DecimalField: {
    positional: [...NAMES, "max_digits", "decimal_places"],
    defaults: { max_digits: null, decimal_places: null },
  },
  FileField: { positional: [...NAMES, "upload_to", "storage"], defaults: { max_length: 100n, upload_to: "" } },
  ImageField: {
    positional: [...NAMES, "width_field", "height_field"],
    defaults: { width_field: null, height_field: null },
  },
  FilePathField: { positional: [...NAMES, "path", "match", "recursive"], defaults: { max_length: 100n } },
  IPAddressField: { fixed: { max_length: 15n } },
  GenericIPAddressField: { positional: [...NAMES, "protocol", "unpack_ipv4"], fixed: { max_length: 39n } },
  UUIDField: { fixed: { max_length: 32n } },
  JSONField: { positional: [...NAMES, "encoder", "decoder"], defaults: { encoder: null, decoder: null } },
  GeneratedField: { fixed: { blank: true, editable: false } },
  CompositePrimaryKey: { fixed: { primary_key: true, blank: true, editable: false } },
  ForeignObject: { positional: ["to", "on_delete", "from_fields", "to_fields", "rel", ...RELATED, "parent_link"] },
  ForeignKey: {
    positional: ["to", "on_delete", ...RELATED, "parent_link", "to_field", "db_constraint"],
    defaults: { db_index: true, db_constraint: true, swappable: true },
  },
  OneToOneField: { positional: ["to", "on_delete", "to_field"], fixed: { unique: true } },
  ManyToManyField: {
    positional: ["to", ...RELATED, "symmetrical", "through", "through_fields", "db_constraint", "db_table"],
    defaults: { db_table: null },
  },
  GenericRelation: {
    positional: ["to", "object_id_field", "content_type_field", "for_concrete_model", "related_query_name"],
    defaults: { object_id_field: "object_id", content_type_field: "content_type", for_concrete_model: true },
    fixed: { null: true, blank: true, editable: false },
  },
  GenericForeignKey: {
    positional: ["ct_field", "fk_field", "for_concrete_model"],
    defaults: { ct_field: "content_type", fk_field: "object_id", for_concrete_model: true, editable: false },
  },
  ArrayField: { positional: ["base_field", "size"], defaults: { size: null } },
};

/** Options that belong to a relation's `remote_field`, with their defaults. */
export const RELATION_OPTIONS: Readonly<Record<string, Value>> = {
  on_delete: null,
  related_name: null,
  related_query_name: null,
  limit_choices_to: null,
  parent_link: false,
  symmetrical: null,
  through: null,
  through_fields: null,
};

/** Options that users' field classes change in place, so each field needs its own. */
export function mutableDefaults(): [string, Value][] {
  return [["validators", new List()]];
}
