/** A stretch of a source file, as UTF-16 offsets into its text. */
export interface Span {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}
