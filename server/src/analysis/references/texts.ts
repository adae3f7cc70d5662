import { type Meaning, unclear, UNRELATED } from "./meaning";
import type { Models } from "./models";
import type { Occurrence } from "./occurrences";

const REACH = 200;
const SQL =
  /\b(select\b[^]*\bfrom|update\b[^]*\bset|insert\s+into|delete\s+from|(alter|create)\s+(table|index|view))\b/i;
const SQL_WORDS = /\b(WHERE|ORDER BY|GROUP BY|JOIN|IS NULL|IS NOT NULL)\b/;
const FIXTURE_MODEL = /\bmodel["']?\s*[:=]\s*["']?(\w+\.\w+)/g;

export const OUTSIDE: Meaning = {
  ...unclear("text", "it may be the name that a form or an API gives it"),
  isOutside: true,
};

const around = (text: string, { start, end }: Occurrence): [before: string, after: string] => [
  text.slice(Math.max(0, start - REACH), start),
  text.slice(end, end + REACH),
];

/** For a word in HTML, JavaScript or a URL, where it may name a form's input or a key of an API. */
export function outsideMeaning(text: string, occurrence: Occurrence): Meaning {
  const [before, after] = around(text, occurrence);
  const isInput =
    occurrence.form === "element" ||
    (/\b(name=\\?["']?([\w-]+-)?|field-|column-)$/.test(before) && !/^[\w-]/.test(after)) ||
    (/[?&]\w*$/.test(before) && /^\w*=/.test(after)) ||
    (/["']$/.test(before) && /^\\?["']\s*[:\]]/.test(after));
  return isInput ? OUTSIDE : UNRELATED;
}

/** For a word in a string of Python that holds more than a path. */
export function proseMeaning(
  models: Models,
  text: string,
  literal: string,
  occurrence: Occurrence,
  isRaw: boolean,
): Meaning {
  const [before, after] = around(text, occurrence);
  const { word, identifier, form } = occurrence;
  if (form === "hook") return UNRELATED;
  if (isRaw || SQL.test(literal) || SQL_WORDS.test(literal)) {
    const fields = models.all.flatMap(({ columns, table }) =>
      columns.filter(({ column }) => column === word && literal.includes(table)),
    );
    const among = models.all.some(({ columns }) => columns.some(({ column }) => column === word)) ? undefined : [];
    return { kind: "text", fields, among, guess: "it is in SQL that was written by hand" };
  }
  if (/\{[^{}]*\.\w*$/.test(before) && /^[^{}]*\}/.test(after))
    return unclear("template", "it is in a format string or a template");
  if (identifier !== word && /^\S*$/.test(literal)) return unclear("query", "it is in a path that is put together");
  return outsideMeaning(text, occurrence);
}

/** For a word in a file of JSON, YAML or XML. */
export function fixtureMeaning(models: Models, text: string, occurrence: Occurrence): Meaning {
  const [before, after] = around(text, occurrence);
  const isKey = /^(_id)?["']?\s*:/.test(after) || /<field name="$/.test(before);
  const start = isKey ? text.lastIndexOf("model", occurrence.start) : -1;
  const [[, label] = []] = start < 0 ? [] : text.slice(start, occurrence.start).matchAll(FIXTURE_MODEL);
  const model = label === undefined ? undefined : models.django.schema.get(label.toLowerCase());
  const fields = [model?.field(occurrence.word)];
  return { kind: "text", fields, guess: "it is in a fixture", among: [...fields, undefined] };
}
