import type { Choices, Detail, Fix, Region, Report, RowsFormat, Table } from "../../../server/src/protocol";

export type Tab = "result" | Detail["kind"];

export interface PanelState {
  /** Absent until the cursor has been on a query. */
  readonly report?: Report;
  /** Why the code no longer gives this report. */
  readonly stale?: string;
  /** How many diagnostics the query has now, even while the report is stale. */
  readonly problems: number;
  readonly pinned: boolean;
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
  | { readonly kind: "tab"; readonly tab: Tab }
  | { readonly kind: "fix"; readonly fix: Fix };
