import { expect } from "vitest";
import { evaluated } from "./evaluate";

/** Each `# =>` comment states what the expression before it gives, and what that assumes. */
export function check(program: string, files?: Readonly<Record<string, string>>): void {
  expect(evaluated(program, files)).toBe(program);
}
