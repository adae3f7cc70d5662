// The plain data that a check leaves for the cache. It may cross from one thread to another.

import type { Checked } from "../api";

/** A file or a folder as it was read. While its stamp stays the same, so does its content. An empty stamp proves nothing. */
export type Input = readonly [path: string, stamp: string, digest: string];

export interface Inputs {
  readonly files: readonly Input[];
  readonly folders: readonly Input[];
}

/** The files that an inquiry of this name gave for a folder. */
export type FileList = readonly [inquiry: string, folder: string, files: readonly string[]];

/** A question, and the digest of its answer. */
export type Fact = readonly [inquiry: string, subject: string, detail: string, answer: string];

/** Each has all the fixes of the ones before it. */
export const FIX_LEVELS = ["none", "safe", "all"] as const;

export type FixLevel = (typeof FIX_LEVELS)[number];

/** `Found` is what the work on one file gives. */
export interface Result<Found = Checked> {
  readonly file: string;
  /** The name of the reading that it rests on. */
  readonly reading: string;
  readonly fixes: FixLevel;
  readonly checked: Found;
}

/** What a thread has read since its last evidence, which must therefore be taken in first. */
export interface Evidence<Found = Checked> extends Inputs {
  /** Names the project and the options. */
  readonly key: string;
  readonly lists: readonly FileList[];
  /** The thread numbers its facts and its readings as it first sends them. A reading is sent as its name. */
  readonly nodes: readonly (Fact | string)[];
  /** The numbers of a reading, and of the parts that it has gained. */
  readonly parts: readonly (readonly [reading: number, parts: readonly number[]])[];
  /** Tells apart the threads' numbers. */
  readonly sender: string;
  /** Absent where it must not be kept. */
  readonly result?: Result<Found>;
}
