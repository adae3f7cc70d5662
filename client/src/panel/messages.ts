import type {
  Choices,
  Detail,
  Fix,
  PageAddress,
  QueryAnswer,
  Region,
  RowsFormat,
  Table,
  TraceAnswer,
} from "../../../server/src/protocol";

export type Tab = "result" | "trace" | Detail["kind"];

/** The latest good answer about a query or a function. */
export interface Shown<Answer> {
  /** Absent until the cursor has been on one. */
  readonly answer?: Answer;
  /** Why the code no longer gives this answer. */
  readonly stale?: string;
}

export interface PanelState {
  readonly query: Shown<QueryAnswer>;
  readonly trace: Shown<TraceAnswer>;
  /** Present while `trace` is that of a request, and not of a function. */
  readonly page?: PageAddress;
  /** How many diagnostics the query has now, even while its answer is stale. */
  readonly problems: number;
  readonly pinned: boolean;
  /** Those that hold for what the open tab shows. */
  readonly choices: Choices;
  readonly tab: Tab;
  /** Absent while it is first worked out; null where there is none. */
  readonly detail?: Detail | null;
  readonly busy: boolean;
}

/** Where the user is pointing in the Python. Lines and columns start at 1. */
export interface Pointer {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** From the extension to the panel's page. */
export type ToView = { readonly state: PanelState } | { readonly pointer: Pointer };

/** From the page to the extension. A page is loaded anew each time that it comes into view, and then says "ready". */
export type FromView =
  | { readonly kind: "ready" | "copySql" | "selectVendor" }
  | { readonly kind: "copyRows"; readonly table: Table; readonly format: RowsFormat }
  | { readonly kind: "reveal"; readonly region: Region }
  | { readonly kind: "highlight"; readonly region: Region | undefined }
  | { readonly kind: "pin"; readonly pinned: boolean }
  | { readonly kind: "choose"; readonly choices: Choices }
  /** Without a page, the Trace tab goes back to the function at the cursor. */
  | { readonly kind: "request"; readonly page?: PageAddress }
  | { readonly kind: "tab"; readonly tab: Tab }
  /** `reminder` says what is left to do once the fix is applied. */
  | { readonly kind: "fix"; readonly fix: Fix; readonly reminder?: string };
