import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Interpreter, Sources, Unknown } from "../../../server/src/python";
import type { Frame } from "../../../server/src/python/runtime/frame";
import { repr } from "../../../server/src/python/runtime/text";
import { Tracer } from "../../../server/src/python/runtime/tracer";
import { blankModuleFrame } from "../../../server/src/python/scopes";
import type { Expression } from "../../../server/src/python/syntax/ast";
import { tracing } from "../../../server/src/python/trace";
import { Raised } from "../../../server/src/values/errors";
import { Zone } from "../../../server/src/values/zone";
import { diskOf, NOW } from "./evaluate";

const FOLDER = path.join(__dirname, "traced");

function outcomeOf(node: Expression, frame: Frame): string {
  try {
    const text = repr(frame.py, frame.evaluate(node));
    return text instanceof Unknown ? `unknown: ${text.reason}` : text;
  } catch (error) {
    if (error instanceof Raised) return `raises ${error.type}`;
    throw error;
  }
}

/** The program with each `# =>` comment replaced by what a traced run gives. */
function traced(program: string, tracer: Tracer): string {
  const py = new Interpreter(new Sources(diskOf({ "main.py": program })), {
    now: () => NOW,
    localZone: () => Zone.UTC,
  });
  py.modules.searchPath.items.push("/app");
  const source = py.sources.parse("/app/main.py");
  if (!source) throw new Error("The program was not read.");
  const outcomes = new Map<number, string>();
  tracing(py, source, {}, tracer, () => {
    const frame = blankModuleFrame(py, source);
    for (const node of source.body) {
      tracer.moveTo(source, node);
      if (node.kind === "expression") outcomes.set(node.end, outcomeOf(node.value, frame));
      else frame.execute([node]);
    }
  });
  return program.replace(/ {2}# => .*/g, (_, at: number) => `  # => ${outcomes.get(at) ?? "not evaluated"}`);
}

// record.py writes the `# =>` comments, from CPython.
test.each(readdirSync(FOLDER))("%s, traced, gives what CPython gives, with no gap and no guess", (name) => {
  const program = readFileSync(path.join(FOLDER, name), "utf8");
  const tracer = Object.assign(new Tracer(), { startsAfresh: true });
  expect(program).toContain("# => ");
  expect(traced(program, tracer)).toBe(program);
  expect(tracer.gaps.map(({ reason }) => reason)).toEqual([]);
  expect([...tracer.assumed].map(({ key }) => key)).toEqual([]);
});
