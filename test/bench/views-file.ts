/** A model with a text field and a foreign key. */
export interface QueriedModel {
  readonly module: string;
  readonly name: string;
  readonly text: string;
  readonly link: string;
  /** Where a field can be added, on the first model that the project itself defines. Lines start at 0. */
  readonly place?: { readonly file: string; readonly line: number; readonly indent: number };
}

const LINES_PER_VIEW = 20;

export const importOf = ({ module, name }: QueriedModel): string => `from ${module} import ${name}`;

export function queryOf({ name, text, link }: QueriedModel, least: number, order = "pk"): string {
  return `${name}.objects.filter(${text}__icontains="a", pk__gte=-${least}).select_related("${link}").order_by("-${order}")[:10]`;
}

function view(model: QueriedModel, index: number): string {
  const { name, text, link } = model;
  return `

def view_${index}(request, term, page=1):
    """Lists what matches the term, one page at a time."""
    found = ${name}.objects.filter(Q(${text}__icontains=term) | Q(${link}__isnull=True))
    if request.GET.get("mine"):
        found = found.exclude(${text}="")
    size = 25
    start = (page - 1) * size
    rows = []
    for item in found.select_related("${link}").order_by("${text}", "pk")[start : start + size]:
        rows.append({"id": item.pk, "label": item.${text}})
    groups = ${name}.objects.values("${link}").annotate(total=Count("pk")).order_by("-total")
    context = {
        "rows": rows,
        "groups": groups,
        "page": page,
        "title": f"Page {page} of view ${index}",
    }
    return render(request, "list.html", context)
`;
}

/** A file of about this many lines, with four queries in every twenty. */
export function viewsFile(models: readonly QueriedModel[], lines: number): string {
  const used = models.slice(0, 20);
  const imports = [
    "from django.db.models import Count, Q",
    "from django.shortcuts import render",
    ...used.map(importOf),
  ];
  const views = Array.from({ length: lines / LINES_PER_VIEW }, (_, index) =>
    view(used[index % used.length] as QueriedModel, index),
  );
  return `${imports.join("\n")}\n${views.join("")}`;
}
