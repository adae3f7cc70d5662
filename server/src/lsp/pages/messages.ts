import type { FileEvent } from "vscode-languageserver";
import type { Analysis } from "../../analysis";

/** The questions that need the project read as a running site. Each takes its options second. */
export type Method = "routes" | "routesReaching" | "pageDigest" | "traceRequest" | "pageFindings";
export type Arguments<Name extends Method> = Parameters<Analysis[Name]>;
export type Answer<Name extends Method> = Awaited<ReturnType<Analysis[Name]>>;

/** Who waits for a job. The earlier ones go first. */
export const URGENCIES = ["command", "shown", "ahead"] as const;
export type Urgency = (typeof URGENCIES)[number];

export type Call = { [Name in Method]: { readonly method: Name; readonly args: Arguments<Name> } }[Method];

export interface Job {
  readonly id: number;
  readonly urgency: Urgency;
  readonly call: Call;
}

export interface ThreadData {
  /** Whether the editor watches no files, so that the thread has to look at those that it has read. */
  readonly pollsDisk: boolean;
}

export type ToThread =
  | { readonly kind: "job"; readonly job: Job }
  | { readonly kind: "cancel"; readonly id: number }
  | { readonly kind: "edit"; readonly file: string; readonly text: string | undefined }
  | { readonly kind: "disk"; readonly changes: readonly FileEvent[] }
  | { readonly kind: "close" };

export type FromThread =
  /** Each job gets one. It has no answer if it was cancelled, or failed. */
  | { readonly kind: "done"; readonly id: number; readonly answer?: unknown }
  | { readonly kind: "disk"; readonly changes: readonly FileEvent[] }
  | { readonly kind: "fault"; readonly text: string };
