import { classOf } from "../../django";
import type { Model } from "../../orm/schema/model";
import { relatedModel } from "../../orm/schema/relations";
import { Places } from "../follow/places";
import type { Route } from "../requests/api";
import { attributeIn, nameOf, SiteCode } from "./site-code";
import type { OpenFile } from "../workspace/open-project";

const PAGE = /:(\w+)_(changelist|change|add|delete|history)$/;
/** What the project's own code adds to the page for changing a row. */
const CHANGES_FORM =
  /^(inlines|form|readonly_fields|change_form_template|(get_(inline|form|readonly)|formfield_|change)\w*)$/;

/** Tells the pages of the admin that show only columns of their rows, which are many and take long, from the others. */
export class AdminPages {
  private readonly code: SiteCode;
  private readonly places: Places;
  private readonly models: ReadonlyMap<string, Model>;

  constructor(private readonly site: OpenFile) {
    this.code = new SiteCode(site);
    this.places = new Places(site);
    const { models } = site.project.django.schema;
    this.models = new Map(models.map((model) => [`${model.appLabel}_${model.modelName}`, model]));
  }

  /** One without a name is the old address of a row, which only redirects. */
  static has({ name, pattern, view }: Route): boolean {
    return name === undefined ? pattern.endsWith("<path:object_id>/") : PAGE.test(name) && /Admin/.test(view);
  }

  /** The page for adding shows what the one for changing does, and the others show nothing that a project can change. */
  mayRepeat(route: Route): boolean {
    const [, key = "", kind] = PAGE.exec(route.name ?? "") ?? [];
    const model = this.models.get(key);
    if (!model || (kind !== "changelist" && kind !== "change")) return false;
    const { statement, code } = this.code.viewOf(route) ?? {};
    const cls = statement?.kind === "class" ? statement : undefined;
    if (route.region && (cls?.args.length !== 1 || !/\bModelAdmin$/.test(code?.text(cls.args[0] ?? cls) ?? "")))
      return true;
    const names = (cls?.body ?? []).flatMap((each) =>
      each.kind === "assign" ? each.targets.map((target) => code?.text(target) ?? "") : (nameOf(each) ?? []),
    );
    if (kind === "change") {
      const choices = [...model.fields, ...model.manyToMany].filter(({ relation }) => relation);
      return (
        names.some((name) => CHANGES_FORM.test(name)) ||
        choices.some((field) => this.mayQueryForText(relatedModel(field)))
      );
    }
    const columns = cls && attributeIn(cls, "list_display")?.value;
    if (!columns) return names.some((name) => /^(get_|changelist)/.test(name)) || this.mayQueryForText(model);
    const isPlain = (name: unknown): boolean => typeof name === "string" && this.isColumn(model, name);
    return (
      columns.kind !== "collection" || !columns.items.every((item) => item.kind === "constant" && isPlain(item.value))
    );
  }

  private isColumn(model: Model, name: string): boolean {
    const field = name === "pk" ? model.pk : model.field(name.replace(/^get_(\w+)_display$/, "$1"));
    return field !== undefined && (!field.relation || field.name !== name);
  }

  /** Whether the project gives a model a `__str__` that reads more than its columns. */
  private mayQueryForText(model: Model): boolean {
    return classOf(this.site.project.django, model).mro.some(({ facts: { span } }) => {
      const code = span && this.places.isOwnFile(span.file) ? this.code.of(span.file) : undefined;
      const cls = span && code?.statementsAround(span).findLast((each) => each.kind === "class");
      const method = cls?.body.find((each) => nameOf(each) === "__str__");
      const uses = [...(method && code ? code.text(method) : "").matchAll(/\bself\b(?:\.(\w+))?/g)].slice(1);
      return uses.some(([, name = ""]) => !this.isColumn(model, name));
    });
  }
}
