import type { Param } from "../../orm/placeholder";
import type { Query } from "../../orm/query/query";
import type { FieldDeclaration } from "../../orm/schema/field";
import { Dict, Instance, List, typeOf, type Class } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { option, textOption } from "../fields/attributes";
import { ORIGIN } from "../fields/construct";
import { targetKey } from "../fields/targets";
import { classOf, stateOf } from "../models/registry";
import { managerClass } from "../query/manager";

/** The GenericRelation that taggit adds beside its field. */
const ITEMS = "tagged_items";

function tagsOf(dj: Django, owner: Class, name: string, keys: readonly Param[]): Query {
  const { py } = dj;
  const owners = keys.map((key) => {
    const instance = new Instance(owner);
    py.setAttribute(instance, "pk", fromParam(dj, key));
    return instance;
  });
  const manager = py.getAttribute(owner, name);
  const method = typeOf(manager).ownerOf("get_prefetch_querysets") ? "get_prefetch_querysets" : "get_prefetch_queryset";
  const [tags = null] = py.iterate(py.callMethod(manager, method, [new List(owners)]));
  return dj.hooks.selection(tags).query;
}

/** Libraries look in these for related objects that an instance already holds. One that was just fetched has none. */
export function installInstanceCaches(dj: Django): void {
  dj.extendHost({
    unknownAttribute: ({ cls }, name) =>
      stateOf(dj, cls) && /^_(prefetched_objects_cache|cluster_related_objects)$/.test(name) ? new Dict() : undefined,
  });
}

/** Taggit's own code sets the field up and manages its rows, but it joins through Django's internals, which we lack. */
export function declareTags(dj: Django, owner: Class, name: string, field: Instance): FieldDeclaration {
  const remote = option(field, "remote_field");
  const through = targetKey(dj, option(remote, "through"), owner);
  const isGeneric = dj.py.isTrue(option(field, "use_gfk"));
  const items = option(option(stateOf(dj, owner)?.fields.get(ITEMS), "remote_field"), "model");
  if (isGeneric && targetKey(dj, items, owner) !== through) {
    throw new Undecidable("the model has more than one generic TaggableManager");
  }
  const source = isGeneric ? "object_id" : "content_object";
  // modelcluster's tags ask a related manager whether it holds changes that are not saved.
  managerClass(dj).define({ is_deferring: false });
  return {
    name,
    kind: "ManyToManyField",
    span: ORIGIN.get(field)?.span,
    blank: true,
    relation: {
      kind: "manyToMany",
      to: targetKey(dj, option(remote, "model"), owner),
      relatedName: textOption(remote, "related_name"),
      through,
      throughFields: [source, "tag"],
      tagging: {
        generic: isGeneric ? ITEMS : undefined,
        tagsOf: (model, keys) => tagsOf(dj, classOf(dj, model), name, keys),
      },
    },
  };
}
