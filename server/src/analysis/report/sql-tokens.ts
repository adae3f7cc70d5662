import type { SqlToken } from "./types";

export function sqlText(tokens: readonly SqlToken[]): string {
  return tokens.map(({ text }) => text).join("");
}
