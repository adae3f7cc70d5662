import type { Expression, Parameter } from "../ast";
import type { Lexer } from "./lexer";

/** Those of a `def`, which end at ")", or of a lambda, which end at ":". It goes past that token. */
export function parameters(lexer: Lexer, closing: ")" | ":", expression: (lexer: Lexer) => Expression): Parameter[] {
  let found: Parameter[] = [];
  let plain: Parameter["mode"] = "either";
  while (!lexer.at(closing)) {
    const { start } = lexer;
    if (lexer.accept("/")) found = found.map((each) => ({ ...each, mode: "positional" }));
    else {
      const mode = lexer.accept("*") ? "*" : lexer.accept("**") ? "**" : plain;
      if (mode === "*") plain = "keyword";
      if (mode !== "*" || !lexer.at(",")) {
        const name = lexer.name();
        const annotation = closing === ")" && lexer.accept(":") ? expression(lexer) : undefined;
        const fallback = mode !== "*" && mode !== "**" && lexer.accept("=") ? expression(lexer) : undefined;
        found.push({ start, end: lexer.previousEnd, span: null, name, mode, annotation, fallback });
      }
    }
    if (!lexer.accept(",")) break;
  }
  lexer.expect(closing);
  return found;
}
