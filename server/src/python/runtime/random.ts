/** Stands in for chance where code is traced: each value differs from the last, and every run gets the same ones. */
export class SeededRandom {
  /** What was drawn, as hexadecimal digits, and the call that drew it. */
  readonly drawn = new Map<string, string>();
  private state = 0x9e3779b97f4a7c15n;

  /** `shape` may set the digits that a format fixes. */
  digits(count: number, name: string, shape = (digits: string): string => digits): string {
    let digits = "";
    while (digits.length < count) {
      this.state = BigInt.asUintN(64, this.state * 6364136223846793005n + 1442695040888963407n);
      digits += (this.state >> 32n).toString(16).padStart(8, "0");
    }
    const made = shape(digits.slice(0, count));
    this.drawn.set(made, name);
    return made;
  }
}
