import type { Peers } from "../../orm/fetch/peers";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { type Members, nativeClass, Slot, type Value } from "../../python";
import { Raised } from "../../values/errors";
import { cellPlaceholder } from "../query/operations";
import { originOf } from "./origin";
import { fetchingOf, fetchModeOf } from "./state";

/** What an instance does about a relation or a field that it hasn't loaded. */
export type FetchMode = "FETCH_ONE" | "FETCH_PEERS" | "FETCH_RAISE";

export const FETCH_MODE = new Slot<FetchMode>("a fetch mode");

export function fetchModes(): Members {
  const cls = nativeClass("django.db.models.fetch_modes.FetchMode");
  const modes = ["FETCH_ONE", "FETCH_PEERS", "FETCH_RAISE"] as const;
  return Object.fromEntries(modes.map((mode) => [mode, FETCH_MODE.create(cls, mode)]));
}

/** Under `FETCH_PEERS`, the live instances that load something together, where there are several that lack it. */
export function peersLacking(instance: Value, lacks: (peer: Value) => boolean): Value[] | undefined {
  const { mode, peers = [] } = fetchingOf(instance) ?? {};
  const lacking = mode === "FETCH_PEERS" && peers.length > 1 ? peers.filter(lacks) : [];
  return lacking.length > 0 ? lacking : undefined;
}

/**
 * Applies the instance's fetch mode to the loading of `attribute`. Gives the peers that load it along with the
 * instance, each by its value for `field`.
 */
export function peersOf(instance: Value, model: Model, attribute: string, field: Field): Peers | undefined {
  const { source, loading } = originOf(instance) ?? {};
  if (fetchModeOf(instance) === "FETCH_RAISE") {
    throw new Raised(
      "FieldFetchBlocked",
      `\`${model.name}.${attribute}\` isn't loaded, and FETCH_RAISE forbids a query for it.`,
    );
  }
  if (loading?.fetchMode !== "FETCH_PEERS" || !loading.isRepeated || !source) return undefined;
  const { provenance } = cellPlaceholder(field.attname, { ...source, rows: source.peers }, field.attname, undefined);
  const values = provenance.kind === "result" ? provenance.ofEveryRow : undefined;
  return values && { model, field, values };
}
