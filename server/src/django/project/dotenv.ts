import type { FileReader } from "../../python";

const ASSIGNMENT = /^[ \t]*(?:export[ \t]+)?(\w+)[ \t]*=[ \t]*(?:"([^"]*)"|'([^']*)'|(.*?)[ \t]*(?:[ \t]#.*)?\r?$)/gm;

/** The variables of a `.env` file; none where there is no such file. */
export function readDotenv(reader: FileReader, path: string): Map<string, string> {
  const lines = (reader.read(path) ?? "").matchAll(ASSIGNMENT);
  return new Map(Array.from(lines, ([, name = "", double, single, bare]) => [name, double ?? single ?? bare ?? ""]));
}
