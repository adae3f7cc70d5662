import type { Connection } from "../../orm/connection";
import { type Row, hasKey, needsOf } from "../../orm/fetch/row";
import type { Steps } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import { INTEGER } from "../../orm/schema/types";
import { type Deleted, type DeleteListener, type DeleteOptions, deleteRow } from "../../orm/writes/deletion";
import { assumed, type Call, Dict, Holder, Instance, INT, Tuple, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { asOneWrite } from "../live/atomic";
import { liveSession, outcomeOf } from "../live/session";
import { classOf } from "../models/registry";
import { flagOf, withoutSpread } from "../query/arguments";
import { aliasOf, databaseFor, FROM_DATABASE, resultValue, send, type Target } from "../query/operations";
import { hasReceivers, sendSignal } from "../utils/signals";
import { labelOf } from "./columns";
import { InstanceMaker } from "./fetched";
import { rowOf } from "./rows";
import { requireModel } from "./saving";
import { keptRelated } from "./state";

/** `origin` is the instance or the queryset whose `delete()` was called. */
export function deleteOptions(dj: Django, database: string, origin: Value = null): DeleteOptions {
  const { py } = dj;
  const { survey } = py;
  const hasAny = (model: Model): boolean =>
    hasReceivers(dj, "pre_delete", classOf(dj, model)) || hasReceivers(dj, "post_delete", classOf(dj, model));
  // Which receivers count depends on the file under study, and a dry run asks after its survey has ended.
  const isListenedTo = (model: Model): boolean =>
    py.survey ? hasAny(model) : py.isolated(() => ((py.evaluation.survey = survey), hasAny(model)));
  if (!liveSession(dj.py)) return { hasReceivers: isListenedTo };
  const maker = new InstanceMaker(dj, { database });
  const told = new Set<Row>();
  const listener: DeleteListener = {
    announce(signal, row) {
      if (row.model.madeFor || !isListenedTo(row.model)) return;
      told.add(row);
      sendSignal(dj, signal, classOf(dj, row.model), { instance: maker.instanceOf(row), using: database, origin });
    },
    finish(rows) {
      for (const row of rows.filter((each) => each.object !== undefined || told.has(each))) {
        dj.py.setAttribute(maker.instanceOf(row), row.model.pk.attname, null);
      }
    },
  };
  return { hasReceivers: isListenedTo, listener };
}

/** Sends a deletion. Gives what `delete()` returns: the total, and a count for each model. */
export function sendDeletion(
  dj: Django,
  target: Target,
  call: Call,
  steps: (connection: Connection) => Steps<Deleted>,
): Value {
  // Rows that are protected stop it before anything is written, and so spoil no transaction.
  const sent = asOneWrite(dj.py, "several", () => {
    try {
      return send(dj, target, steps);
    } catch (error) {
      if (error instanceof Raised && /^(Protected|Restricted)Error$/.test(error.type)) return error;
      throw error;
    }
  });
  if (sent instanceof Raised) throw sent;
  const total = (deleted: Deleted): bigint => BigInt([...deleted.values()].reduce((sum, count) => sum + count, 0));
  const deleted = outcomeOf(dj.py, sent)?.result;
  const counts = deleted && new Dict(Array.from(deleted, ([{ label }, count]) => [label, BigInt(count)] as const));
  return new Tuple([resultValue(call, sent, total, INT, INTEGER), counts ?? call.unknown(FROM_DATABASE)]);
}

/** A parent object that the instance already holds is the one that is deleted, and so loses its key. */
function rowWithParents(dj: Django, instance: Value): Row {
  const row = rowOf(dj, instance);
  for (const link of row.model.concrete.parents.values()) {
    const parent = link && keptRelated(instance, link.name, link.attname);
    if (link && parent instanceof Instance) row.related.set(link.name, rowWithParents(dj, parent));
  }
  return row;
}

/** `Model.delete`. */
export function deleteInstance(dj: Django, self: Value, given: Call): Value {
  const call = withoutSpread(given);
  const [using, keepParents] = call.bind("using?", "keep_parents?");
  const model = requireModel(dj, self);
  const row = liveSession(dj.py) ? rowWithParents(dj, self) : rowOf(dj, self);
  if (!hasKey(row)) throw new Raised("ValueError", `This ${model.name} has no primary key, so it can't be deleted.`);
  const database = aliasOf(dj, using) ?? databaseFor(dj, model, "write", self);
  const options = { ...deleteOptions(dj, database, self), keepParents: flagOf(dj, keepParents) };
  const result = sendDeletion(dj, { database, span: call.span, needs: needsOf([row]) }, call, (connection) =>
    deleteRow(row, options, connection),
  );
  if (options.listener) return result;
  dj.py.setAttribute(self, "pk", null);
  if (self instanceof Holder)
    self.attributes.qualify(model.pk.attname, [assumed("deletionSucceeds", labelOf(self, model))]);
  return result;
}
