import { box, isBox, type Part, type Word } from "./boxes";

/** What stands between two brackets, or in a statement. A box in it is a pair of brackets or a CASE. */
type Run = readonly Part[];

const CLAUSE =
  /^(?:SELECT(?: DISTINCT)?|WITH RECURSIVE|(?:INSERT(?: OR \w+)? INTO|DELETE FROM|DO UPDATE SET)|(?:GROUP|ORDER|PARTITION) BY|ON CONFLICT|FOR (?:UPDATE|NO KEY UPDATE|SHARE)|FETCH FIRST|(?:ROWS|RANGE) BETWEEN|FROM|WHERE|HAVING|WINDOW|LIMIT|OFFSET|UPDATE|SET|VALUES|RETURNING)(?= )/;
const SET_OPERATOR = /^(?:UNION|INTERSECT|EXCEPT|MINUS)(?: ALL)?(?= )/;
const JOIN = /^(?:NATURAL )?(?:(?:INNER|CROSS|LEFT|RIGHT|FULL)(?: OUTER)? )?JOIN(?= )/;
const OPERATOR = /^(?:[-+*/<>=~!@#^&|?%]+|I?LIKE|REGEXP|BETWEEN|AND|OVER|FILTER|AT|DO)$/;
const LONGEST_PHRASE = 4;
/** A bracket that holds no more than this is not worth breaking. */
const SHORT = 12;

function spelling(run: Run, index: number): string {
  const part = run[index];
  return !part || isBox(part) ? "" : part.spelling;
}

/** How many words at `index` are one of these phrases. */
function phraseAt(run: Run, index: number, phrases: RegExp): number {
  if (!/^[A-Z]/.test(spelling(run, index))) return 0;
  let words = "";
  for (let ahead = 0; ahead < LONGEST_PHRASE; ahead++) words += `${spelling(run, index + ahead)} `;
  return phrases.exec(words)?.[0].split(" ").length ?? 0;
}

/** Cuts before each place for which `lengthAt` gives a number of words, and passes over those words. */
function cut(run: Run, lengthAt: (index: number) => number | boolean): Run[] {
  const starts = [0];
  for (let index = 0, length; index < run.length; index += length || 1) {
    length = Number(lengthAt(index));
    if (length > 0 && index > 0) starts.push(index);
  }
  return starts.map((start, index) => run.slice(start, starts[index + 1]));
}

const cutBefore = (run: Run, ...words: string[]): Run[] => cut(run, (index) => words.includes(spelling(run, index)));

const listItems = (run: Run): Run[] => cut(run, (index) => spelling(run, index - 1) === ",");

function operands(run: Run): Part {
  const isOperator = (index: number): boolean =>
    run[index]?.isSpaced === true && run[index + 1]?.isSpaced === true && OPERATOR.test(spelling(run, index));
  return box(
    "sparing",
    cut(run, isOperator).map((words) => box("never", words)),
  );
}

function conditions(run: Run, hangs = true): Part {
  let isInRange = false;
  const parts = cut(run, (index) => {
    const word = spelling(run, index);
    const connects = word === "OR" || word === "XOR" || (word === "AND" && !isInRange);
    isInRange = word === "BETWEEN" || (isInRange && word !== "AND");
    return connects;
  });
  return box("each", parts.map(operands), hangs);
}

const halves = (run: Run, word: string): Part[] => cutBefore(run, word).map((half) => conditions(half));

function clauseBox(run: Run): Part {
  const head = phraseAt(run, 0, CLAUSE);
  const tables = spelling(run, 0) === "FROM" ? cut(run, (index) => phraseAt(run, index, JOIN)) : [];
  if (tables.length > 1)
    return box(
      "each",
      tables.map((table) => box("fill", halves(table, "ON"))),
    );
  const items = listItems(run.slice(head));
  if (items.length === 1 && spelling(run, 0) !== "SELECT") return conditions(run);
  const parts = items.map((item) => conditions(item));
  return box("fill", head > 0 ? [box("never", run.slice(0, head)), ...parts] : parts);
}

/** A set operator is a clause by itself. */
export function clausesOf(run: Run): Part[] {
  const clauseAt = (index: number): number =>
    spelling(run, index - 1) === "DISTINCT" && spelling(run, index) === "FROM"
      ? 0
      : phraseAt(run, index, CLAUSE) || phraseAt(run, index, SET_OPERATOR);
  return cut(run, clauseAt).flatMap((words) => {
    const operator = phraseAt(words, 0, SET_OPERATOR);
    return [words.slice(0, operator), words.slice(operator)].filter(({ length }) => length > 0).map(clauseBox);
  });
}

function content(run: Run): Part {
  const isQuery = ["SELECT", "WITH", "PARTITION", "ORDER"].includes(spelling(run, 0));
  if (isQuery || run.some((_, index) => phraseAt(run, index, SET_OPERATOR) > 0))
    return box("lines", clausesOf(run), false);
  const [args = [], ...ordering] = cut(
    run,
    (index) => spelling(run, index) === "ORDER" && spelling(run, index + 1) === "BY",
  );
  const items = listItems(args);
  const parts = items.map((item) => conditions(item, items.length > 1));
  return box("each", [box(args.some(isBox) ? "each" : "fill", parts, false), ...ordering.map(clauseBox)], false);
}

function enclosed(open: Word, run: Run, close: Word): Part {
  if (open.spelling === "CASE") {
    const [subject = [], ...branches] = cutBefore([open, ...run], "WHEN", "ELSE");
    return box("enclosed", [
      box("never", subject),
      ...branches.map((branch) => box("sparing", halves(branch, "THEN"))),
      close,
    ]);
  }
  if (run.length === 0) return box("never", [open, close]);
  const inside = content(run);
  // Brackets around nothing but a call, a CASE or other brackets share its first and last lines.
  const last = run.at(-1);
  const hugs = last && isBox(last) && (run.length === 1 || (run.length === 2 && !last.isSpaced));
  return box(hugs || !isBox(inside) || inside.width <= SHORT ? "never" : "enclosed", [open, inside, close]);
}

const CLOSERS = new Map([
  ["(", ")"],
  ["[", "]"],
  ["CASE", "END"],
]);

/** Laying out is recursive, and nobody reads a statement that is deeper. */
const DEEPEST = 200;

/** Makes a box of each pair of brackets and each CASE. Undefined where they don't pair up. */
export function nested(words: readonly Word[]): Run | undefined {
  const around: { readonly open: Word; readonly closer: string; readonly run: Part[] }[] = [];
  let run: Part[] = [];
  for (const word of words) {
    const [closer, level] = [CLOSERS.get(word.spelling), around.at(-1)];
    if (closer !== undefined) {
      if (around.push({ open: word, closer, run }) > DEEPEST) return undefined;
      run = [];
    } else if (level?.closer === word.spelling) {
      level.run.push(enclosed(level.open, run, word));
      run = level.run;
      around.pop();
    } else run.push(word);
  }
  return around.length === 0 ? run : undefined;
}
