import type { Analysis } from "../../../server/src/analysis";
import type { Editor } from "./editor";
import { KNOWN_LOOKUP, placeIn, QUERIES } from "./project";

export interface Question {
  readonly title: string;
  ask(analysis: Analysis): Promise<unknown>;
}

const WIDTH = 100;
const RETURNED_QUERY = /^ +return .*(filter|exclude|order_by)\(/;
const KEYWORD = /(?<=(?:filter|create)\()\w+/;

/** All that can be asked without a database. */
export function questionsFor(editor: Editor): Question[] {
  const { options } = editor;
  const unrun = { ...options, run: "never", limit: 5 } as const;
  const file = editor.pathOf("queries.py");

  const aboutQueries = QUERIES.flatMap((query): Question[] => {
    const { line } = placeIn(query, 0);
    const explain: Question = {
      title: `explain ${query}`,
      ask: (analysis) => analysis.explainInContext({ file, line }, unrun, WIDTH),
    };
    const keyword = KEYWORD.exec(query);
    if (!keyword) return [explain];
    const position = { file, ...placeIn(query, keyword.index + keyword[0].length - 1) };
    return [
      explain,
      { title: `completions in ${query}`, ask: (analysis) => analysis.completions(position, options) },
      { title: `definition in ${query}`, ask: (analysis) => analysis.definition(position, options) },
    ];
  });

  const aboutFiles = editor.names
    .filter((name) => name.endsWith(".py") && editor.text(name) !== "")
    .flatMap((name): Question[] => {
      const file = editor.pathOf(name);
      const returns = (editor.text(name) ?? "")
        .split("\n")
        .flatMap((text, index) => (name !== "queries.py" && RETURNED_QUERY.test(text) ? [index + 1] : []));
      return [
        { title: `findings of ${name}`, ask: (analysis) => analysis.findings(file, options) },
        ...returns.map((line): Question => ({
          title: `explain ${name}:${line}`,
          ask: (analysis) => analysis.explainInContext({ file, line }, unrun, WIDTH),
        })),
      ];
    });

  return [...aboutQueries, ...aboutFiles];
}

/** The models and the lookups, which all other answers rest on. */
export function overviewFor(editor: Editor): Question[] {
  const { options } = editor;
  const file = editor.pathOf("queries.py");
  const position = { file, ...placeIn(KNOWN_LOOKUP, KNOWN_LOOKUP.indexOf("exact")) };
  return [
    {
      title: "models",
      ask: async (analysis): Promise<unknown> => JSON.parse(await analysis.projectJson(file, options)),
    },
    { title: "lookups", ask: (analysis) => analysis.completions(position, options) },
  ];
}
