import { assumed, type Assumptions, type Class } from "../../python";

/** Django calls these on the way to the database, and we don't: a project's own version of one has no effect here. */
const UNCALLED = {
  queryset:
    "_fetch_all _iterator _values _annotate _update _insert _batched_insert _prefetch_related_objects _filter_or_exclude_inplace",
  model: "_save_table _save_parents _do_insert _do_update",
};

/** What has to be taken for granted about a class of the project's own. */
export function uncalledOverrides(cls: Class, role: keyof typeof UNCALLED): Assumptions {
  const names = UNCALLED[role].split(" ").filter((name) => cls.overrides(name));
  return names.map((name) => assumed("usualOverride", cls.ownerOf(name)?.name ?? cls.name, name));
}
