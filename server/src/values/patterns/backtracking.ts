import { Undecidable } from "../errors";
import { casesOf, CharacterSet } from "./character-set";
import { widthOf, type Anchor, type Node, type Syntax } from "./syntax";

/** Where each group starts and ends, or -1, in UTF-16 units; and then the group that was closed last. */
export type Spans = readonly number[];

export interface Search {
  readonly text: string;
  readonly from: number;
  readonly mode: "search" | "match" | "fullmatch";
  /** An empty match at `from` doesn't count, as after another empty one. */
  readonly mustAdvance?: boolean;
}

/** The steps that are left. A search that runs out of them gives undefined. */
export interface Budget {
  steps: number;
}

/** Gives the position after it, or -1 to fail. */
type Test = (run: Run, at: number) => number;

/** A state of the automaton. */
interface State {
  readonly test: Test | undefined;
  /** Undefined at the end. */
  next: State | undefined;
  /** Where to go on if `next` fails. */
  other: State | undefined;
  /** For a greedy repeat of one character, which gives characters back without a state for each. */
  readonly span: { readonly set: CharacterSet; readonly min: number; readonly max: number } | undefined;
}

const MAX_STATES = 100_000;

const after = (text: string, at: number): number => at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
const before = (text: string, at: number): number => at - (at > 1 && (text.codePointAt(at - 2) ?? 0) > 0xffff ? 2 : 1);

const ANCHORS: Readonly<Record<Anchor, (text: string, at: number) => boolean>> = {
  start: (_, at) => at === 0,
  end: (text, at) => at === text.length,
  lastLineEnd: (text, at) => at === text.length || (at === text.length - 1 && text[at] === "\n"),
  lineStart: (text, at) => at === 0 || text[at - 1] === "\n",
  lineEnd: (text, at) => at === text.length || text[at] === "\n",
};

/** One search: its registers, and the choices that it may come back to. */
class Run {
  readonly registers: number[];
  /** Pairs of a register and the value that it had. */
  private readonly trail: number[] = [];
  private readonly choices: State[] = [];
  /** For each choice: its position, the lowest position that it may step back to, and the length of the trail. */
  private readonly places: number[] = [];

  constructor(
    readonly text: string,
    registers: number,
    private readonly budget: Budget,
  ) {
    this.registers = new Array<number>(registers).fill(-1);
  }

  read(register: number): number {
    return this.registers[register] ?? -1;
  }

  write(register: number, value: number): void {
    this.trail.push(register, this.read(register));
    this.registers[register] = value;
  }

  /** Where the first way through from `start` ends, or -1. Its other ways are forgotten. */
  follow(start: State, from: number): number {
    const { choices, places, trail, budget, text } = this;
    const [floor, written] = [choices.length, trail.length];
    let state: State | undefined = start;
    let at = from;
    while (state && --budget.steps >= 0) {
      if (state.other) this.offer(state.other, at, at);
      if (state.test) at = state.test(this, at);
      else if (state.span) at = this.span(state, at);
      state = state.next;
      if (at >= 0) continue;
      if (choices.length === floor) break;
      state = choices.pop();
      this.undo(places.pop() ?? 0);
      const lowest = places.pop() ?? 0;
      at = places.pop() ?? 0;
      if (state && at > lowest) this.offer(state, before(text, at), lowest);
    }
    if (choices.length > floor) [choices.length, places.length] = [floor, floor * 3];
    if (at >= 0 && budget.steps >= 0) return at;
    this.undo(written);
    return -1;
  }

  private offer(state: State, at: number, lowest: number): void {
    this.choices.push(state);
    this.places.push(at, lowest, this.trail.length);
  }

  private undo(length: number): void {
    const { trail, registers } = this;
    while (trail.length > length) {
      const value = trail.pop() ?? -1;
      registers[trail.pop() ?? 0] = value;
    }
  }

  private span({ span, next }: State, from: number): number {
    if (!span || !next) return -1;
    const { text } = this;
    let [at, lowest, count] = [from, from, 0];
    while (count < span.max && at < text.length && span.set.has(text.codePointAt(at) ?? 0)) {
      at = after(text, at);
      if (++count === span.min) lowest = at;
    }
    this.budget.steps -= count;
    if (count < span.min) return -1;
    if (at > lowest) this.offer(next, before(text, at), lowest);
    return at;
  }
}

const folded = (text: string): string => Array.from(text, (each) => casesOf(each.codePointAt(0) ?? 0, false)[1]).join();

function testOf(node: Node & { kind: "literal" | "set" | "anchor" | "edge" | "backreference" }): Test {
  switch (node.kind) {
    case "literal":
      return ({ text }, at) => (text.codePointAt(at) === node.code ? after(text, at) : -1);
    case "set":
      return ({ text }, at) => (at < text.length && node.set.has(text.codePointAt(at) ?? 0) ? after(text, at) : -1);
    case "anchor": {
      const holds = ANCHORS[node.at];
      return ({ text }, at) => (holds(text, at) ? at : -1);
    }
    case "edge":
      return ({ text }, at) => {
        const isWord = (place: number): boolean => node.word.has(text.codePointAt(place) ?? 0);
        return text !== "" && (isWord(before(text, at)) !== isWord(at)) !== node.isNegated ? at : -1;
      };
    case "backreference":
      return (run, at) => {
        const end = run.read(node.index * 2 + 1);
        const wanted = run.text.slice(run.read(node.index * 2), end);
        const found = run.text.slice(at, at + wanted.length);
        const isSame = node.ignoresCase ? folded(found) === folded(wanted) : found === wanted;
        return end >= 0 && isSame ? at + wanted.length : -1;
      };
  }
}

/** Matches all that Python's `re` does, by trying one way after another. */
export class Backtracker {
  private readonly starts = new Map<Search["mode"], State>();
  /** The register of the group that was closed last. Those after it are the automaton's own. */
  private readonly last: number;
  /** The register of the position that a match may not end at. */
  private readonly barred: number;
  private registers: number;
  private states = 0;

  constructor(private readonly syntax: Syntax) {
    this.last = syntax.groups * 2 + 2;
    this.barred = this.last + 1;
    this.registers = this.barred + 1;
  }

  find({ text, from, mode, mustAdvance }: Search, budget: Budget): Spans | null | undefined {
    const start = this.startOf(mode === "fullmatch" ? mode : "match");
    const run = new Run(text, this.registers, budget);
    const { root } = this.syntax;
    const first = root.kind === "sequence" ? root.parts[0] : root;
    const isAnchored = mode !== "search" || (first?.kind === "anchor" && first.at === "start");
    if (mustAdvance) run.write(this.barred, from);
    for (let at = from; at <= (isAnchored ? from : text.length); at = after(text, at)) {
      const end = run.follow(start, at);
      if (budget.steps < 0) return undefined;
      if (end >= 0) return [at, end, ...run.registers.slice(2, this.last + 1)];
    }
    return null;
  }

  private startOf(mode: Search["mode"]): State {
    let start = this.starts.get(mode);
    if (start) return start;
    this.states = 0;
    const isEnd: Test = (run, at) =>
      at !== run.read(this.barred) && (mode !== "fullmatch" || at === run.text.length) ? at : -1;
    this.starts.set(mode, (start = this.build(this.syntax.root, this.state(isEnd))));
    return start;
  }

  private state(test?: Test, next?: State, other?: State, span?: State["span"]): State {
    if (++this.states > MAX_STATES) throw new Undecidable("the regular expression is too large");
    return { test, next, other, span };
  }

  private marking(register: number, next: State): State {
    return this.state((run, at) => (run.write(register, at), at), next);
  }

  /** The states that match a part and then go on to `next`. */
  private build(node: Node, next: State): State {
    switch (node.kind) {
      case "sequence":
        return node.parts.reduceRight((rest, part) => this.build(part, rest), next);
      case "choice":
        return node.parts
          .map((part) => this.build(part, next))
          .reduceRight((rest, part) => this.state(undefined, part, rest));
      case "group":
        return this.group(node.index, node.body, next);
      case "repeat":
        return this.repeat(node, next);
      case "atomic": {
        const body = this.build(node.body, this.state());
        return this.state((run, at) => run.follow(body, at), next);
      }
      case "look":
        return this.look(node, next);
      case "condition": {
        const branch = (part: Node, isSet: boolean): State =>
          this.state((run, at) => (run.read(node.index * 2 + 1) >= 0 === isSet ? at : -1), this.build(part, next));
        return this.state(undefined, branch(node.parts[0], true), branch(node.parts[1], false));
      }
      default:
        return this.state(testOf(node), next);
    }
  }

  private group(index: number, body: Node, next: State): State {
    const opened = this.registers++;
    const close: Test = (run, at) => {
      run.write(index * 2, run.read(opened));
      run.write(index * 2 + 1, at);
      run.write(this.last, index);
      return at;
    };
    return this.marking(opened, this.build(body, this.state(close, next)));
  }

  private look({ body, back, isNegated }: Node & { kind: "look" }, next: State): State {
    const inner = this.build(body, this.state());
    return this.state((run, at) => {
      let from = at;
      for (let count = 0; count < back && from >= 0; count++) from = before(run.text, from);
      return (from >= 0 && run.follow(inner, from) >= 0) === isNegated ? -1 : at;
    }, next);
  }

  private repeat({ body, min, max, isLazy }: Node & { kind: "repeat" }, next: State): State {
    if (!isLazy && (body.kind === "set" || body.kind === "literal")) {
      const set = body.kind === "set" ? body.set : new CharacterSet([[body.code, body.code]]);
      return this.state(undefined, next, undefined, { set, min, max });
    }
    const fork = (state: State, again: State): State =>
      Object.assign(state, isLazy ? { next, other: again } : { next: again, other: next });
    let first = next;
    if (max === Infinity) first = fork((first = this.state()), this.pass(body, first, next));
    else for (let count = min; count < max; count++) first = fork(this.state(), this.pass(body, first, next));
    for (let count = 0; count < min; count++) first = this.state(undefined, this.build(body, first));
    return first;
  }

  /** One optional pass of a repeat. A pass that matches nothing is the last. */
  private pass(body: Node, again: State, done: State): State {
    if (widthOf(body)[0] > 0) return this.build(body, again);
    const began = this.registers++;
    const moved = (hasMoved: boolean, next: State): State =>
      this.state((run, at) => (at > run.read(began) === hasMoved ? at : -1), next);
    return this.marking(began, this.build(body, this.state(undefined, moved(true, again), moved(false, done))));
  }
}
