import {
  NotificationType0,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageserver-protocol";
import type { Vendor } from "./analysis/answers";
import type { DataKind } from "./analysis/options";
import type { Detail, Report, Table } from "./analysis/report/types";

export type { ExplainedJoin, Fix, Region, TimeZoneNote, Vendor } from "./analysis/answers";
export { VENDOR_NAMES } from "./analysis/answers";
export { type DataKind, SERVER_URL_VARIABLE } from "./analysis/options";
export type * from "./analysis/report/types";

export interface InitializationOptions {
  /** False keeps the server from running any SQL until `workspaceTrusted` is sent. */
  readonly trusted?: boolean;
}

export const workspaceTrusted = new NotificationType0("querysight/workspaceTrusted");

/** From the server: settings or files on disk have changed, so earlier answers may no longer hold. */
export const answersChanged = new NotificationType0("querysight/answersChanged");

/** What the user tries in the panel. Whatever is absent is as the settings say. */
export interface Choices {
  readonly data?: DataKind;
  readonly zone?: string;
  /** ISO 8601. */
  readonly now?: string;
  /** What was typed for each named parameter. */
  readonly inputs?: readonly (readonly [name: string, text: string])[];
  /** The conditions of assumed branches that go the other way. */
  readonly flipped?: readonly string[];
}

export interface ExplainParams extends TextDocumentPositionParams {
  /** Whether to wait for a database that has yet to start, instead of answering without rows. */
  readonly wait: boolean;
  /** The user gave a command for this very query, so SQL that they wrote by hand may reach their server. */
  readonly explicit?: boolean;
  readonly choices?: Choices;
}

/** The query at a position, or else that of the statement around it. Null where there is none. */
export const explainRequest = new RequestType<ExplainParams, Report | null, void>("querysight/explain");

export interface DetailParams extends ExplainParams {
  readonly kind: Detail["kind"];
}

export const detailRequest = new RequestType<DetailParams, Detail | null, void>("querysight/detail");

export type RowsFormat = "csv" | "json" | "markdown";

interface FormatRowsParams {
  readonly table: Table;
  readonly format: RowsFormat;
}

export const formatRowsRequest = new RequestType<FormatRowsParams, string, void>("querysight/formatRows");

/** The database that a file's queries are compiled for. Null outside a Django project. */
export const vendorRequest = new RequestType<TextDocumentIdentifier, Vendor | null, void>("querysight/vendor");

export interface ProjectSummary {
  readonly root: string;
  /** What was found of the project, and what could not be read. */
  readonly markdown: string;
  /** The fixture files of its apps and of `FIXTURE_DIRS`. */
  readonly fixtures: readonly string[];
  /** A query to start a scratchpad with, if it has a model of its own. */
  readonly example?: string;
}

/** The project that a file belongs to, or would if it existed. */
export const projectRequest = new RequestType<TextDocumentIdentifier, ProjectSummary | null, void>(
  "querysight/project",
);

/** What makes a file Django's where no project is found around it. */
export const DJANGO_MENTION = /\bdjango\b|\.objects\b/;
