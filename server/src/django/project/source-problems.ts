import { isInstalledCode, MAX_FILE_LENGTH, type Sources } from "../../python";
import type { Django } from "../context";

/** Why none of a Python file's code can be read, if that is so. It continues a sentence such as "It is not read: …". */
export function whyUnreadable(sources: Sources, file: string): string | undefined {
  const text = sources.parse(file)?.text ?? "";
  if (text.length > MAX_FILE_LENGTH) return `it is longer than ${MAX_FILE_LENGTH} characters`;
  if (!text.includes("\0") || sources.inspect(file)?.encoding !== "UTF-16") return undefined;
  return "it is in UTF-16, which Python refuses. Save it as UTF-8";
}

function problemOf(sources: Sources, file: string): string | undefined {
  const unreadable = whyUnreadable(sources, file);
  if (unreadable !== undefined) return `is not read: ${unreadable}`;
  const { text = "", body = [] } = sources.parse(file) ?? {};
  if (text.includes("\ufffd") && sources.inspect(file)?.encoding === "a legacy code page")
    return "is neither in UTF-8 nor declares an encoding that is known, so some of its letters are lost. Save it as UTF-8";
  const broken = body.find(({ kind }) => kind === "broken");
  const before = broken && sources.read(file)?.slice(0, broken.start);
  return before === undefined
    ? undefined
    : `has a syntax error on line ${before.split(/\r\n?|\n/).length}, which is left out`;
}

/** Reports each of the project's own files that Python would refuse as Django starts. */
export function reportSourceProblems(dj: Django, files: Iterable<string>): void {
  for (const file of files) {
    const isOwn = file.startsWith(`${dj.root}/`) && !isInstalledCode(file);
    const problem = isOwn ? problemOf(dj.py.sources, file) : undefined;
    if (problem !== undefined) dj.report(`${file.slice(dj.root.length + 1)} ${problem}.`);
  }
}
