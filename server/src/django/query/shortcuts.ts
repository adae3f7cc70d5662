import { fetchAll } from "../../orm/fetch/reads";
import { type Call, Class, fn, type Members, typeOf, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { isModelClass } from "../models/registry";
import { everyItemOf } from "./items";
import { send, targetOf, postpone } from "./operations";
import { QUERYSET } from "./state";

/** The first argument as something that can be filtered, and the call that filters it. */
function sourceOf(dj: Django, call: Call): [Value, Call] {
  const { py } = dj;
  const named = call.keywords.get("klass");
  const [given, rest] =
    named === undefined
      ? call.shift()
      : [named, call.with([], new Map([...call.keywords].filter(([name]) => name !== "klass")))];
  if (given instanceof Unknown) throw new Undecidable(`the model of \`${given.text}\` is not known: ${given.reason}`);
  if (isModelClass(dj, given)) return [py.callMethod(py.getAttribute(given, "_default_manager"), "all"), rest];
  if (py.findAttribute(given, "filter") !== undefined) return [given, rest];
  const unread = given instanceof Class ? given.unreadBase : undefined;
  if (unread) throw new Undecidable(unread.reason);
  throw new Raised(
    "ValueError",
    `A model, a manager or a queryset belongs here, not a ${typeOf(given).name}.`,
    call.spanOf(0),
  );
}

function getObject(dj: Django, call: Call): Value {
  const [source, rest] = sourceOf(dj, call);
  const notFound = (error: unknown): unknown =>
    error instanceof Raised && error.type === "DoesNotExist" ? new Raised("Http404", error.message) : error;
  const { operations, result } = postpone(dj, () => dj.py.apply(dj.py.getAttribute(source, "get"), rest));
  for (const operation of operations) {
    const steps = operation.steps.bind(operation);
    // The instance that is returned refers to this very operation, so it is changed and not wrapped.
    operation.steps = function* (connection) {
      try {
        return yield* steps(connection);
      } catch (error) {
        throw notFound(error);
      }
    };
    dj.py.emit(operation);
  }
  try {
    return result();
  } catch (error) {
    throw notFound(error);
  }
}

function getList(dj: Django, call: Call): Value {
  const [source, rest] = sourceOf(dj, call);
  const queryset = QUERYSET.of(dj.py.apply(dj.py.getAttribute(source, "filter"), rest));
  const operation = send(dj, targetOf(dj, queryset, call), function* (connection) {
    const rows = yield* fetchAll(queryset, connection);
    if (rows.length === 0) throw new Raised("Http404", `No ${queryset.query.model.name} matches.`);
    return rows;
  });
  return everyItemOf(dj, queryset, operation);
}

export function shortcuts(dj: Django): Members {
  const [one, many] = [fn((call) => getObject(dj, call)), fn((call) => getList(dj, call))];
  // Private, but libraries such as django-guardian import it.
  const _get_queryset = fn((call) => sourceOf(dj, call)[0]);
  return {
    _get_queryset,
    get_object_or_404: one,
    aget_object_or_404: one,
    get_list_or_404: many,
    aget_list_or_404: many,
  };
}
