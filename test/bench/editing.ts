import { Range } from "vscode-languageserver-protocol";
import { percentile, timed } from "./statistics";
import type { Subject } from "./subjects";
import { type Memory, Typist } from "./typist";
import { type QueriedModel, queryOf, viewsFile } from "./views-file";

const LINES = 2000;
const WARM_UP = 20;
const SAMPLES = 200;
/** A long session asks for diagnostics after every so many edits, and hovers after each. */
const EDITS_PER_PAUSE = 20;

export interface Editing {
  /** Milliseconds, p95. */
  readonly hover: number;
  readonly diagnostics: number;
  /** Before the long session, and after each tenth of it. */
  readonly memory: readonly Memory[];
}

async function slowest(measure: () => Promise<number>): Promise<number> {
  const samples: number[] = [];
  for (let turn = 0; turn < WARM_UP + SAMPLES; turn++) samples.push(await measure());
  return percentile(samples.slice(WARM_UP), 0.95);
}

/** Edits one query in the middle of a long file. Each answer is checked to be that of the new text. */
export async function measureEditing(
  cli: string,
  subject: Subject,
  models: readonly QueriedModel[],
  sessionEdits: number,
): Promise<Editing> {
  const [model] = models as [QueriedModel];
  const lines = viewsFile(models, LINES).split("\n");
  const line = lines.findIndex((text, index) => index > LINES / 2 && text.startsWith("def "));
  lines.splice(line, 0, "def edited():", "    pass", "", "");
  const typist = await Typist.open(cli, subject, lines.join("\n"));
  let edits = 1000;
  const write = (query: string): Promise<void> =>
    typist.replace(Range.create(line + 1, 0, line + 2, 0), `    return ${query}\n`);

  const hover = async (): Promise<void> => {
    await write(queryOf(model, ++edits));
    const shown = await typist.hover({ line: line + 1, character: `    return ${model.name}.objects.f`.length });
    if (!shown.includes(`-${edits}`) || !/\d rows?\*\*/.test(shown)) throw new Error(`No fresh rows in:\n${shown}`);
  };
  const diagnose = async (): Promise<void> => {
    await write(`${model.name}.objects.filter(missing_${++edits}=1)`);
    const found = await typist.diagnostics();
    if (!JSON.stringify(found).includes(`missing_${edits}`)) throw new Error("The misspelt field is not underlined.");
  };

  try {
    await typist.diagnostics();
    const times = {
      diagnostics: await slowest(() => timed(diagnose)),
      hover: await slowest(() => timed(hover)),
    };
    const memory = [typist.memory()];
    for (let edit = 1; edit <= sessionEdits; edit++) {
      await (edit % EDITS_PER_PAUSE === 0 ? diagnose() : hover());
      if (edit % Math.ceil(sessionEdits / 10) === 0) memory.push(typist.memory());
    }
    return { ...times, memory };
  } finally {
    await typist.quit();
  }
}
