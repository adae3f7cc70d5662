import { assumptionText } from "../../../server/src/analysis/report/assumptions";
import { startTreeSitter } from "../../../server/src/analysis/workspace/tree-sitter";
import {
  type FileReader,
  Interpreter,
  type Observation,
  provideTreeSitter,
  Sources,
  statementsIn,
  Survey,
  Unknown,
} from "../../../server/src/python";
import { repr } from "../../../server/src/python/runtime/text";
import { DateTime } from "../../../server/src/values/datetime";
import { Zone } from "../../../server/src/values/zone";

provideTreeSitter(startTreeSitter);

const MARK = "  # => ";

export const NOW = DateTime.fromIso("2024-11-05T12:00:00+00:00");

/** A disk that holds just these files, by their paths under `/app`. Later changes to `files` show. */
export function diskOf(files: Readonly<Record<string, string>>): FileReader {
  return {
    read: (path) => (path.startsWith("/app/") ? files[path.slice("/app/".length)] : undefined),
    list(folder) {
      const inside = Object.keys(files)
        .map((name) => `/app/${name}`)
        .filter((path) => path.startsWith(`${folder}/`));
      const names = inside.map((path) => path.slice(folder.length + 1).replace(/\/.*/, ""));
      return names.length > 0 ? [...new Set(names)] : undefined;
    },
  };
}

function interpreterFor(files: Readonly<Record<string, string>>): Interpreter {
  const py = new Interpreter(new Sources(diskOf(files)), { now: () => NOW, localZone: () => Zone.UTC });
  py.modules.searchPath.items.push("/app");
  return py;
}

function describe(py: Interpreter, { value = null, raised }: Observation): string {
  if (raised) return `raises ${raised.type}`;
  const text = value instanceof Unknown ? value : repr(py, value);
  return text instanceof Unknown ? `unknown: ${text.reason}` : text;
}

/** The program with each `# =>` comment replaced by what the evaluator gives for the expression that ends on its line. */
export function evaluated(program: string, files: Readonly<Record<string, string>> = {}): string {
  const py = interpreterFor({ ...files, "main.py": program });
  const source = py.sources.parse("/app/main.py");
  if (!source) throw new Error("The program was not read.");
  const survey = new Survey(py, source, (value) =>
    py.attempt(() => describe(py, { value, effects: [], assumptions: [], isUnreached: false })),
  );
  const outcomes = new Map<number, string>();
  for (const node of statementsIn(source.body)) {
    const seen = (node.kind === "expression" || node.kind === "return") && node.value && survey.at(node.value);
    if (!seen) continue;
    const assumed = seen.assumptions.map((assumption) => `; if ${assumptionText(assumption)}`).join("");
    outcomes.set(node.end, (seen.note ?? describe(py, seen)) + assumed);
  }
  return program.replace(/ {2}# => .*/g, (_, at: number) => MARK + (outcomes.get(at) ?? "not evaluated"));
}
