import { createContext } from "preact";
import type { Region } from "../../../../server/src/protocol";
import type { FromView, Pointer } from "../messages";

/** What the page keeps while it is out of view. */
interface Kept {
  readonly inlined: boolean;
}

const api = acquireVsCodeApi<Kept>();

export function send(message: FromView): void {
  api.postMessage(message);
}

export const kept = {
  get: (): Kept => api.getState() ?? { inlined: false },
  set: (state: Kept): Kept => api.setState(state),
};

export const PointerContext = createContext<Pointer | undefined>(undefined);

export function isPointedAt(region: Region | undefined, pointer: Pointer | undefined): boolean {
  if (!region || region.file !== pointer?.file) return false;
  const { line, column } = pointer;
  const isAfterStart = line > region.line || (line === region.line && column >= region.column);
  return isAfterStart && (line < region.endLine || (line === region.endLine && column <= region.endColumn));
}

export function highlight(region: Region | undefined): void {
  send({ kind: "highlight", region });
}

type Handlers = Record<"onMouseEnter" | "onMouseLeave" | "onFocus" | "onBlur" | "onClick", () => void>;

/** For an element that stands for some Python: pointing at it highlights that, and choosing it goes there. */
export function pointsTo(region: Region | undefined): Handlers {
  const [enter, leave] = [(): void => highlight(region), (): void => highlight(undefined)];
  const onClick = (): void => region && send({ kind: "reveal", region });
  return { onMouseEnter: enter, onFocus: enter, onMouseLeave: leave, onBlur: leave, onClick };
}
