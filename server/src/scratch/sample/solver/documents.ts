import { type Datum, isList, isMapping } from "../../../values/datum";
import { dumpJson } from "../../../values/json";
import { parseInteger } from "../../../values/numbers";
import { JSON_NULL } from "../values/natural";
import { isSame } from "../values/order";

// JSON documents, hstores and arrays. Outside a document, null is SQL's NULL and JSON_NULL is JSON's.

const FARTHEST_INDEX = 50;

function indexOf(key: string): number | undefined {
  const index = Number(parseInteger(key));
  return Math.abs(index) <= FARTHEST_INDEX ? index : undefined;
}

export function valueAt(document: Datum, key: string): Datum {
  const index = indexOf(key);
  const found =
    index === undefined
      ? isMapping(document)
        ? document.get(key)
        : undefined
      : isList(document)
        ? document.at(index)
        : undefined;
  return found === null ? JSON_NULL : (found ?? null);
}

/** A copy with the value at a key, or without the key for SQL's NULL. */
export function withValueAt(document: Datum, key: string, value: Datum): Datum {
  const [index, held] = [indexOf(key), value === JSON_NULL ? null : value];
  if (index === undefined) return withEntry(document, key, value === null ? undefined : held);
  const items = isList(document) ? document : [];
  if (value === null) return items.slice(0, Math.max(0, index));
  const length = Math.max(items.length, index < 0 ? -index : index + 1);
  return Array.from({ length }, (_, place): Datum => items[place] ?? BigInt(place)).with(index, held);
}

export function withEntry(document: Datum, key: string, value: Datum | undefined): Datum {
  const copy = new Map(isMapping(document) ? document : []);
  if (value === undefined) copy.delete(key);
  else copy.set(key, value);
  return copy;
}

export function asText(value: Datum): Datum {
  return value === JSON_NULL ? null : value === null || typeof value === "string" ? value : dumpJson(value);
}

export function hasKey(document: Datum, key: Datum): boolean {
  return (
    typeof key === "string" && (isMapping(document) ? document.has(key) : isList(document) && document.includes(key))
  );
}

/** PostgreSQL's `@>`. */
export function holdsAll(whole: Datum, part: Datum): boolean {
  if (isMapping(part)) {
    return (
      isMapping(whole) && [...part].every(([key, item]) => whole.has(key) && holdsAll(whole.get(key) ?? null, item))
    );
  }
  if (!isList(whole)) return isSame(whole, part);
  return (isList(part) ? part : [part]).every((item) => whole.some((each) => holdsAll(each, item)));
}

export function merged(whole: Datum, part: Datum): Datum {
  if (isMapping(whole) && isMapping(part)) return new Map([...whole, ...part]);
  if (!isList(whole)) return part;
  return !isList(part) ? [...whole, part] : part.some(isList) ? part : [...whole, ...part];
}
