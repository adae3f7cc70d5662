// The questions that reading a file or a folder comes down to. The narrower one is, the fewer edits change its answer.

import type { Inquiry, PlainInquiry } from "./ledger";
import { globalChangesIn } from "./runtime/globals";
import type { Sources } from "./sources";
import { MAX_FILE_LENGTH } from "./syntax/file";
import { indentedText } from "./syntax/lines";

const HOUR = 3_600_000;

export const TEXT: PlainInquiry<string | undefined> = {
  name: "text",
  restsOn: "text",
  answer: (reader, path) => reader.read(path),
};

export const LISTING: PlainInquiry<readonly string[] | undefined> = {
  name: "listing",
  restsOn: "listing",
  answer: (reader, folder) => reader.list(folder),
};

export const HOLDS: PlainInquiry<boolean> = {
  name: "holds",
  restsOn: "listing",
  answer: (reader, folder, name) => reader.list(folder)?.includes(name) ?? false,
};

export const IS_FOLDER: PlainInquiry<boolean> = {
  name: "is folder",
  restsOn: "listing",
  answer: (reader, path) => reader.list(path) !== undefined,
};

export const TARGET: Inquiry = {
  name: "target",
  restsOn: "anything",
  answer: (sources, path) => sources.inspect(path)?.target,
};

export const ENCODING: Inquiry = {
  name: "encoding",
  restsOn: "anything",
  answer: (sources, path) => sources.inspect(path)?.encoding,
};

/** What has asked for the time holds for the rest of the hour, or of the month where that is the subject. */
export const CLOCK: Inquiry = {
  name: "clock",
  restsOn: "anything",
  answer: (_, period) => (period === "month" ? new Date().toISOString().slice(0, 7) : Math.floor(Date.now() / HOUR)),
};

/** All of a Python file but its positions, the comments between its statements and the bodies of its functions. */
export const OUTLINE: Inquiry = {
  name: "outline",
  restsOn: "text",
  answer(sources, path) {
    const text = sources.read(path);
    if (text === undefined || text.length > MAX_FILE_LENGTH || /[\0\ufffd]/.test(text)) return text;
    return sources
      .sectionsOf(path)
      .map((section) => (section.isBody ? "" : indentedText(text, section)))
      .join("\0");
  },
};

/** Where a file may change its globals. It is asked with the names of those that have parts. */
export const GLOBAL_CHANGES: Inquiry = {
  name: "global changes",
  restsOn: "text",
  answer(sources, path, names) {
    const changes = globalChangesIn(sources.read(path) ?? "", names.split(" "));
    return [...new Set(changes.map(([at, change]) => `${sectionAfter(sources, path, at)} ${change}`))];
  },
};

/** The body of an outermost function, by its number in the file. */
export const BODY: Inquiry = {
  name: "body",
  restsOn: "text",
  answer(sources, path, number) {
    let left = Number(number);
    const section = sources.sectionsOf(path).find(({ isBody }) => isBody && left-- === 0);
    return section && indentedText(sources.read(path) ?? "", section);
  },
};

/** The number of the first section that doesn't end before an offset. */
export function sectionAfter(sources: Sources, path: string, offset: number): number {
  const sections = sources.sectionsOf(path);
  let [low, high] = [0, sections.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sections[middle]?.end ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The places of a file that have a word, each with the line or the body that it is in. */
export const MENTIONS: Inquiry = {
  name: "mentions",
  restsOn: "text",
  answer(sources, path, word) {
    const [text = "", sections] = [sources.read(path), sources.sectionsOf(path)];
    const places: string[] = [];
    for (let at = text.indexOf(word); word && at >= 0; at = text.indexOf(word, at + 1)) {
      const number = sectionAfter(sources, path, at);
      const section = sections[number];
      const isInside = section !== undefined && section.start <= at;
      places.push(
        `${number} ${isInside ? indentedText(text, section) : text.slice(Math.max(at - 1, 0), at + word.length + 1)}`,
      );
      if (isInside) at = Math.max(at, section.end - 1);
    }
    return places.join("\0");
  },
};

export const FILE_INQUIRIES = [
  TEXT,
  LISTING,
  HOLDS,
  IS_FOLDER,
  TARGET,
  ENCODING,
  CLOCK,
  OUTLINE,
  GLOBAL_CHANGES,
  BODY,
  MENTIONS,
];
