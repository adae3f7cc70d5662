const print = (...cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);

function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 1 ? 2 : milliseconds < 100 ? 1 : 0)} ms`;
}

export interface Yardstick {
  readonly name: string;
  readonly milliseconds: number;
}

/** One project's rows of a Markdown table. Each is printed as soon as it is measured. */
export class Table {
  constructor(private readonly project: string) {}

  static printHeading(): void {
    const heading = ["Measure", "Project", "Querysight", "Yardstick", "Result", "Goal", "Met"];
    print(...heading);
    print(...heading.map(() => "---"));
  }

  faster(measure: string, ours: number, theirs: Yardstick, goal: number): void {
    const ratio = theirs.milliseconds / ours;
    this.timed(measure, ours, theirs, `${ratio.toFixed(1)}×`, `${goal}×`, ratio >= goal);
  }

  asLong(measure: string, ours: number, theirs: Yardstick, goal: number): void {
    const ratio = ours / theirs.milliseconds;
    this.timed(measure, ours, theirs, `${ratio.toFixed(2)} times as long`, `at most ${goal}`, ratio <= goal);
  }

  memory(measure: string, megabytes: number, goal: number): void {
    this.row(measure, `${megabytes.toFixed(0)} MB`, "", "", `under ${goal} MB`, megabytes < goal);
  }

  row(measure: string, ours: string, theirs: string, result: string, goal: string, isMet: boolean): void {
    print(measure, this.project, ours, theirs, result, goal, isMet ? "yes" : "no");
  }

  private timed(measure: string, ours: number, theirs: Yardstick, result: string, goal: string, isMet: boolean): void {
    this.row(measure, duration(ours), `${theirs.name}: ${duration(theirs.milliseconds)}`, result, goal, isMet);
  }
}
