import { NotificationType0, RequestType, type TextDocumentPositionParams } from "vscode-languageserver-protocol";
import type { Vendor } from "./analysis/answers";
import type { Report } from "./analysis/report/types";

export type { Region, Vendor } from "./analysis/answers";
export { VENDOR_NAMES } from "./analysis/answers";
export type * from "./analysis/report/types";

export interface InitializationOptions {
  /** False keeps the server from running any SQL until `workspaceTrusted` is sent. */
  readonly trusted?: boolean;
}

export const workspaceTrusted = new NotificationType0("querysight/workspaceTrusted");

export interface ExplainParams extends TextDocumentPositionParams {
  /** Whether to wait for a database that has yet to start, instead of answering without rows. */
  readonly wait: boolean;
}

/** The query at a position, or else that of the statement which starts on its line. Null where there is none. */
export const explainRequest = new RequestType<ExplainParams, Report | null, void>("querysight/explain");

/** The database that a file's queries are compiled for. Null outside a Django project. */
export const vendorRequest = new RequestType<{ readonly uri: string }, Vendor | null, void>("querysight/vendor");
