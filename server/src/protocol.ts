import {
  type Hover,
  NotificationType0,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageserver-protocol";
import type { AnswerContext, DataKind, Detail, FunctionReport, ProjectReport, Report } from "./analysis/api";
import type { Found, SqlDiff } from "./analysis/api";
import type { ScopedChoices, Table, Vendor } from "./analysis/api";
import type { FieldReferences, Refusal, RequestTarget, Routes } from "./analysis/api";

export type * from "./analysis/api";
export { DJANGO_MENTION, RUNNABLE_VENDORS, SERVER_URL_VARIABLE, SHOWN_ASSUMPTIONS, VENDOR_NAMES } from "./analysis/api";

export interface InitializationOptions {
  /** False keeps the server from running any SQL until `workspaceTrusted` is sent. */
  readonly trusted?: boolean;
}

export const workspaceTrusted = new NotificationType0("querysight/workspaceTrusted");

/** From the server: settings or files on disk have changed, so earlier answers may no longer hold. */
export const answersChanged = new NotificationType0("querysight/answersChanged");

/** What the user tries in the panel. Whatever is absent is as the settings say. */
export interface Choices extends ScopedChoices {
  readonly data?: DataKind;
  readonly zone?: string;
  /** ISO 8601. */
  readonly now?: string;
}

export interface ExplainParams extends TextDocumentPositionParams {
  /** Whether to wait for a database that has yet to start, instead of answering without rows. */
  readonly wait: boolean;
  /** The user gave a command for this very query, so SQL that they wrote by hand may reach their server. */
  readonly explicit?: boolean;
  readonly choices?: Choices;
  /** By `Context.scope`. Those of the position's scope take the place of the ones in `choices`. */
  readonly choicesByScope?: readonly (readonly [scope: string, choices: ScopedChoices])[];
}

/** What the panel needs to know around an answer. */
export interface Context extends AnswerContext {
  /** Why some of the choices were ignored. */
  readonly ignored: readonly string[];
}

export type QueryAnswer = Report & { readonly context: Context };
export type TraceAnswer = FunctionReport & { readonly context: Context };

/** The query at a position, or else that of the statement around it. Null where there is none. */
export const explainRequest = new RequestType<ExplainParams, QueryAnswer | null, void>("querysight/explain");

/** The function on or around a position's line. Null where there is none. */
export const traceRequest = new RequestType<ExplainParams, TraceAnswer | null, void>("querysight/trace");

/** A page of the project that a file belongs to. It is the argument of the command `querysight.traceRequest`. */
export interface PageAddress extends TextDocumentIdentifier, Omit<RequestTarget, "folder"> {}

export interface RequestTraceParams extends PageAddress {
  readonly choices?: Choices;
}

/** Every statement of a GET request. Null for a document that is no file. */
export const requestTraceRequest = new RequestType<RequestTraceParams, TraceAnswer | null, void>(
  "querysight/traceRequest",
);

export const routesRequest = new RequestType<TextDocumentIdentifier, Routes | null, void>("querysight/routes");

/** A hover that is about a page, and not about one query. `page` is null while the pages are being traced. */
export interface PageHover extends Hover {
  readonly page: PageAddress | null;
}

export interface DetailParams extends ExplainParams {
  readonly kind: Detail["kind"];
}

export const detailRequest = new RequestType<DetailParams, Detail | null, void>("querysight/detail");

/** The uses of the field at a position, the uncertain ones too. */
export const fieldUsesRequest = new RequestType<TextDocumentPositionParams, FieldReferences | Refusal | null, void>(
  "querysight/fieldUses",
);

export type RowsFormat = "csv" | "json" | "markdown";

interface FormatRowsParams {
  readonly table: Table;
  readonly format: RowsFormat;
}

export const formatRowsRequest = new RequestType<FormatRowsParams, string, void>("querysight/formatRows");

/** The database that a file's queries are compiled for. Null outside a Django project. */
export const vendorRequest = new RequestType<TextDocumentIdentifier, Vendor | null, void>("querysight/vendor");

export interface ProjectSummary extends Pick<ProjectReport, "root" | "fixtures" | "database" | "example"> {
  /** What was found of the project, and what could not be read. */
  readonly markdown: string;
}

/** The project that a file belongs to, or would if it existed. */
export const projectRequest = new RequestType<TextDocumentIdentifier, ProjectSummary | null, void>(
  "querysight/project",
);

/** A question about all the queries of the project that a file belongs to. */
export interface ReviewParams extends TextDocumentIdentifier {
  readonly workDoneToken?: string;
}

/** Why there is no answer, for the user. A cancelled request gets null. */
export interface Refused {
  readonly refusal: string;
}

export const findRequest = new RequestType<ReviewParams & { readonly sql: string }, Found | Refused | null, void>(
  "querysight/find",
);

export const sqlChangesRequest = new RequestType<
  ReviewParams & { readonly ref: string },
  SqlDiff | Refused | null,
  void
>("querysight/sqlChanges");
