import type { Interpreter } from "./interpreter";
import { Frame } from "./runtime/frame";
import type { SourceFile, StatementOf } from "./syntax/ast";
import { covers, statementsAt } from "./syntax/walk";

/** A function that is in no other, and the class whose body holds it. Without an `owner` it is the top level. */
export interface Outermost {
  readonly owner?: StatementOf<"function">;
  readonly cls?: StatementOf<"class">;
}

/** The function whose body holds an offset. */
export function outermostAt(source: SourceFile, offset: number): Outermost {
  const path = statementsAt(source.body, offset);
  const depth = path.findIndex(
    (each) => each.kind === "function" && each.definition.body.some((inner) => covers(inner, offset)),
  );
  const owner = path[depth];
  return owner?.kind === "function"
    ? { owner, cls: path.slice(0, depth).findLast((each) => each.kind === "class") }
    : {};
}

/** What a function of the module, or a method of one of its classes, sees around it. */
export function closureIn(py: Interpreter, source: SourceFile, cls: StatementOf<"class"> | undefined): Frame {
  const module = py.modules.loadFile(source.path);
  const top = new Frame(py, "module", source, module, module.attributes);
  const closure = cls ? top.child("class") : top;
  closure.madeClass = cls && py.classes.get(cls);
  return closure;
}

/** For a second run of a module, which leaves the first as it is. */
export function blankModuleFrame(py: Interpreter, source: SourceFile): Frame {
  const module = py.modules.blank(source.path);
  return new Frame(py, "module", source, module, module.attributes);
}
