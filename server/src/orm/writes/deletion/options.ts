import type { Row } from "../../fetch/row";
import type { HasReceivers } from "./plan";

export interface DeleteListener {
  /** Told of each row that is about to be deleted by its key, and again once it has been. */
  announce(signal: "pre_delete" | "post_delete", row: Row): void;
  /** Told of all those rows at the end. */
  finish(rows: readonly Row[]): void;
}

export interface DeleteOptions {
  readonly hasReceivers: HasReceivers;
  readonly keepParents?: boolean;
  /** Present where the receivers can be run. */
  readonly listener?: DeleteListener;
}
