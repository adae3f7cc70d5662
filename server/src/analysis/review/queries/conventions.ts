import { classOf, type Django, modelOf, queriedModel, subjectOf } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import { assumed, BoundMethod, Call, chosenEntry, Dict, isInstalledCode, List, Slice, typeOf } from "../../../python";
import { Unknown, UserFunction, type Value } from "../../../python";

const RECEIVER = /^(?:(\w+)|super\([^()]*\))\s*\.\s*\w+\(/;
/** What a view hands to `form_valid` and `perform_create`. */
const OF_VIEW = /^(form|serializer)$/;

/** Whether a call would end in code that is not the project's, or is not read at all. */
function isForeign(callee: Value): boolean {
  const target = callee instanceof BoundMethod ? callee.callable : undefined;
  return callee instanceof Unknown || (target instanceof UserFunction && isInstalledCode(target.closure.source.path));
}

/**
 * What forms, serializers and generic views do by convention, in place of calls that the evaluator doesn't follow. Each answer
 * is an assumption.
 */
export class Conventions {
  /** Counts the calls of a base class's method that needed a subclass to name the model. */
  unnamed = 0;

  constructor(private readonly django: Django) {}

  /** For `SurveyOptions.standIn`. */
  readonly standIn = (callee: Value, call: Call, reason?: string): Value | undefined => {
    if (reason !== undefined) return undefined;
    switch (call.site.name) {
      case "save":
        return isForeign(callee) ? this.saved(call) : undefined;
      case "get":
        return callee instanceof BoundMethod
          ? chosenEntry(call.py, callee.self, call.args[0] ?? null, call.span)
          : undefined;
      case "get_context_data":
        return callee instanceof Unknown ? this.context(call) : undefined;
      case "bulk_create":
      case "bulk_update":
        return this.withSomeRows(callee, call);
      default:
        return undefined;
    }
  };

  private instanceOf(model: Model, text: string, evidence: string): Value {
    const { django } = this;
    django.py.assume(assumed("instanceByEvidence", text, model.name, evidence));
    return django.py.unknownOf(classOf(django, model), new Unknown(text, "it comes from a request"));
  }

  /** `form.save()` and `serializer.save()`. */
  private saved(call: Call): Value | undefined {
    const { django } = this;
    const { frame, text = "" } = call.site;
    const [written, name] = RECEIVER.exec(text) ?? [];
    const receiver = written === undefined ? undefined : name === undefined ? frame?.self : frame?.lookup(name);
    if (receiver === undefined) return undefined;
    const isOfView = receiver instanceof Unknown && !receiver.cls && OF_VIEW.test(name ?? "");
    const cls = typeOf(isOfView ? (frame?.self ?? null) : receiver);
    if (modelOf(django, cls)) return undefined;
    const model = subjectOf(django, isOfView ? cls : cls.lookup("Meta"));
    if (!model) {
      if (isOfView || name === undefined) this.unnamed++;
      return undefined;
    }
    const instance = this.instanceOf(model, `${name ?? "self"}.instance`, `which ${cls.name} names`);
    if ((call.keywords.get("commit") ?? call.args[0]) !== false) django.py.callMethod(instance, "save");
    return instance;
  }

  /** What a list view or a detail view puts into its context. */
  private context(call: Call): Value | undefined {
    const { django } = this;
    const { py } = django;
    const { frame, text = "" } = call.site;
    const self = text.startsWith("super(") ? frame?.self : undefined;
    if (self === undefined) return undefined;
    const cls = typeOf(self);
    const isList = cls.ownerOf("object_list") !== undefined;
    if (!isList && !cls.ownerOf("object")) return undefined;
    const context = new Dict().withMore(call.unknown("it comes from a generic view"));
    const model = subjectOf(django, cls);
    if (!model) this.unnamed++;
    const held = py.apart(() => (isList ? this.shownRows(self) : py.getAttribute(self, "object")));
    if (!model || !held) return undefined;
    py.assume(...held.assumptions);
    const named = cls.lookup("context_object_name");
    const usual = isList ? ["object_list", `${model.modelName}_list`] : ["object", model.modelName];
    for (const key of typeof named === "string" ? [usual[0] ?? "", named] : usual) context.set(key, held.value);
    return context;
  }

  private shownRows(view: Value): Value {
    const { py } = this.django;
    const [rows, cls] = [py.getAttribute(view, "object_list"), typeOf(view)];
    if (!cls.overrides("paginate_by") && !cls.overrides("get_paginate_by")) return rows;
    py.assume(assumed("firstPage"));
    const stated = cls.lookup("paginate_by");
    const size = typeof stated === "bigint" ? stated : new Unknown("paginate_by", "the view works it out");
    return py.callMethod(rows, "__getitem__", [new Slice(null, size, null)]);
  }

  /** A list that is empty on the assumed way is filled on another. */
  private withSomeRows(callee: Value, call: Call): Value | undefined {
    const { django } = this;
    const [rows, ...rest] = call.args;
    const isEmpty = rows instanceof List && rows.items.length === 0 && rows.more === undefined;
    const model = isEmpty && callee instanceof BoundMethod ? queriedModel(django, callee.self) : undefined;
    if (!model) return undefined;
    const row = this.instanceOf(model, "an item", "since the list is stored");
    return django.py.apply(callee, new Call(django.py, [new List().withMore(row), ...rest], call.keywords, call.site));
  }
}
