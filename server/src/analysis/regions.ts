import type { Position, Region } from "./answers";

/** Whether a position is in a region, or right at its end. */
export function holds(region: Region, { file, line, column = 0 }: Position): boolean {
  const isAfterStart = line > region.line || (line === region.line && column >= region.column);
  const isBeforeEnd = line < region.endLine || (line === region.endLine && column <= region.endColumn);
  return file === region.file && isAfterStart && isBeforeEnd;
}
