import { modelBeyond } from "../../django";
import type { Argument, StatementOf } from "../../python";
import { calledName, type CallNode } from "../rules/code/code";
import { ownFieldsAt, subjectsAt } from "./class-subjects";
import { type Destination, inModels, NOWHERE, untraced } from "./destinations";
import type { PythonFile } from "./python-file";

/** What holds a name on its way: a string or a list of them, a dict's key or value, or an expression such as `Q` or `F`. */
export type Carrier = "name" | "key" | "value" | "expression";

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** The attributes of models, their `Meta`, admin classes and views that name fields. */
const OPTIONS = words(`
  ordering unique_together index_together indexes constraints get_latest_by order_with_respect_to
  USERNAME_FIELD EMAIL_FIELD REQUIRED_FIELDS
  list_display list_display_links list_editable list_filter list_select_related search_fields sortable_by date_hierarchy
  readonly_fields raw_id_fields autocomplete_fields filter_horizontal filter_vertical radio_fields prepopulated_fields
  fk_name ct_field ct_fk_field slug_field date_field`);
/** Those that also give a form, an API or a table a field of that name. */
const FORM_OPTIONS = words(`
  fields exclude fieldsets add_fieldsets widgets labels help_texts error_messages field_classes localized_fields field_order
  read_only_fields extra_kwargs filterset_fields ordering_fields django_get_or_create default_columns sequence`);
const TEXT_OPTIONS = /^(verbose_name(_plural)?|db_table|app_label|default_related_name|\w*permissions|\w*template\w*)$/;

/** For what a class body assigns. `key` is that of the dict's entry, where the name is in its value. */
export function classOption(
  file: PythonFile,
  offset: number,
  option: string,
  carrier: Carrier,
  key?: string,
): Destination {
  const models = subjectsAt(file, offset);
  if (carrier === "expression") return inModels("option", models, true);
  const isNamed =
    carrier !== "value" || option === "prepopulated_fields" || (option.endsWith("fieldsets") && key === "fields");
  const isKnown = OPTIONS.has(option) || FORM_OPTIONS.has(option);
  if (TEXT_OPTIONS.test(option) || (isKnown && !isNamed)) return NOWHERE;
  // A fieldset's title is a string beside the dict of its fields.
  if (option.endsWith("fieldsets") && carrier !== "value") return NOWHERE;
  if (!isKnown) return untraced(`what \`${option}\` is for is not known`, models);
  if (OPTIONS.has(option) || models.length === 0) return inModels("option", models);
  return { on: "models", kind: "form", models, annotations: ownFieldsAt(file, offset) };
}

/** For an argument of a field that a class body declares. Undefined where the call is no such thing. */
export function fieldOption(file: PythonFile, call: CallNode, { name: keyword }: Argument): Destination | undefined {
  const statement = file.statementsAt(call.start).at(-1);
  if (statement?.kind !== "assign" || statement.value !== call || file.scopeAt(call.start)?.kind !== "class")
    return undefined;
  const [option, callee] = [keyword?.text ?? "", calledName(call) ?? ""];
  const models = subjectsAt(file, call.start);
  if (/^(source|field_name|accessor)$/.test(option)) return inModels("form", models);
  if (/^(unique_for_\w+|from_fields|expression|ct_field|fk_field|(width|height)_field)$/.test(option))
    return inModels("option", models, true);
  if (!keyword && /^(GenericForeignKey|CompositePrimaryKey)$/.test(callee)) return inModels("option", models, true);
  const fields = models.flatMap((model) => model.field(assignedName(statement)) ?? []);
  if (/^(to_fields?|limit_choices_to|content_type_field|object_id_field)$/.test(option))
    return inModels(
      "option",
      fields.flatMap((field) => modelBeyond(field) ?? []),
      true,
    );
  if (option === "through_fields") {
    const keys = fields.flatMap(({ relation }) => (relation?.kind === "manyToMany" ? (relation.through ?? []) : []));
    return inModels(
      "option",
      keys.flatMap((key) => file.models.django.schema.get(key) ?? []),
      true,
    );
  }
  const isText = /^(verbose_name|related_(query_)?name|db_column|help_text|label|default|choices|upload_to)$/.test(
    option,
  );
  if (isText || (!keyword && fields.length > 0)) return NOWHERE;
  return untraced(`what ${callee} does with it is not known`, models);
}

function assignedName({ targets: [target] }: StatementOf<"assign">): string {
  return target?.kind === "name" ? target.name : "";
}
