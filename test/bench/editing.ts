import { setTimeout } from "node:timers/promises";
import { Range } from "vscode-languageserver-protocol";
import { median, percentile, timed } from "./statistics";
import type { Subject } from "./subjects";
import { Typist } from "./typist";
import { type QueriedModel, queryOf, viewsFile } from "./views-file";

const LINES = 2000;
const WARM_UP = 20;
/** A long session asks for diagnostics after every so many edits, and hovers after each. */
const EDITS_PER_PAUSE = 20;
/** Milliseconds between two new fields. */
const THINKING = 200;

async function slowest(count: number, work: () => Promise<void>): Promise<number> {
  const samples: number[] = [];
  for (let turn = 0; turn < WARM_UP + count; turn++) samples.push(await timed(work));
  return percentile(samples.slice(WARM_UP), 0.95);
}

/** Edits one query in the middle of a long file. Each answer is checked to be that of the new text. */
export class Editing {
  private edits = 1000;

  private constructor(
    private readonly typist: Typist,
    private readonly model: QueriedModel,
    private readonly line: number,
  ) {}

  /** The edited query is of the first model. */
  static async during<Result>(
    cli: string,
    subject: Subject,
    models: readonly QueriedModel[],
    work: (editing: Editing) => Promise<Result>,
  ): Promise<Result> {
    const lines = viewsFile(models, LINES).split("\n");
    const line = lines.findIndex((text, index) => index > LINES / 2 && text.startsWith("def "));
    lines.splice(line, 0, "def edited():", "    pass", "", "");
    const typist = await Typist.open(cli, subject, lines.join("\n"));
    try {
      await typist.diagnostics();
      return await work(new Editing(typist, models[0] as QueriedModel, line + 1));
    } finally {
      await typist.quit();
    }
  }

  /** Milliseconds, p95. */
  hoverTime(samples: number): Promise<number> {
    return slowest(samples, () => this.hover());
  }

  diagnosticsTime(samples: number): Promise<number> {
    return slowest(samples, () => this.diagnose());
  }

  /** Milliseconds, the median, from a new field to the rows of a query that is ordered by it. */
  async newFieldTime(runs: number): Promise<number> {
    const { place, name } = this.model;
    if (!place) throw new Error(`${name} is not defined in the project, so it can't be given a field.`);
    const insert = await this.typist.openOther(place.file);
    const samples: number[] = [];
    await this.hover();
    for (let turn = 0; turn < runs; turn++) {
      await this.diagnose();
      await setTimeout(THINKING);
      const add = async (): Promise<void> => {
        await insert(place.line + turn, `${" ".repeat(place.indent)}added_${turn} = models.IntegerField(default=0)`);
        await this.hover(`added_${turn}`);
      };
      samples.push(await timed(add));
    }
    return median(samples);
  }

  /** Megabytes after each tenth of a long session. */
  async memory(edits: number): Promise<number[]> {
    const sizes: number[] = [];
    for (let edit = 1; edit <= edits; edit++) {
      await (edit % EDITS_PER_PAUSE === 0 ? this.diagnose() : this.hover());
      if (edit % Math.ceil(edits / 10) === 0) sizes.push(this.typist.memory());
    }
    return sizes;
  }

  private write(query: string): Promise<void> {
    return this.typist.replace(Range.create(this.line, 0, this.line + 1, 0), `    return ${query}\n`);
  }

  /** A hover folds a long list of columns, so a column is looked for in ORDER BY. */
  private async hover(column?: string): Promise<void> {
    await this.write(queryOf(this.model, ++this.edits, column));
    const character = `    return ${this.model.name}.objects.f`.length;
    const shown = await this.typist.hover({ line: this.line, character });
    const isFresh = shown.includes(`-${this.edits}`) && (column === undefined || shown.includes(`."${column}" DESC`));
    if (!isFresh || !/[1-9]\d* rows?\*\*/.test(shown)) throw new Error(`No fresh rows in:\n${shown}`);
  }

  private async diagnose(): Promise<void> {
    const missing = `missing_${++this.edits}`;
    await this.write(`${this.model.name}.objects.filter(${missing}=1)`);
    const found = await this.typist.diagnostics();
    if (!JSON.stringify(found).includes(missing)) throw new Error("The misspelt field is not underlined.");
  }
}
