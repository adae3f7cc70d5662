import type { Report } from "../../../server/src/protocol";

/** From the extension to the panel's page. */
export interface ToView {
  readonly report: Report;
}

/** From the page to the extension. A page is loaded anew each time that it comes into view, and then says "ready". */
export type FromView = "ready" | "copySql" | "revealSource";
