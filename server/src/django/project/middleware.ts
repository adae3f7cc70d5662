import type { Interpreter } from "../../python";

const QUALIFIED = /\b\w*(?:timezone|tz)\.(?:activate|override)\(/;
const IMPORTED = /^\s*from django\.utils\.timezone import\s+(?:\([^)]*|.*)\b(?:activate|override)\b/m;
const BARE = /(?<![\w.])(?:activate|override)\w*\(/;

/** The first of the middleware whose code may activate a time zone. The text is searched, since none of it is run. */
export function zoneMiddleware({ modules, sources }: Interpreter, middleware: readonly string[]): string | undefined {
  return middleware.find((path) => {
    const dot = path.lastIndexOf(".");
    const file = path.startsWith("django.") || dot < 0 ? undefined : modules.locate(path.slice(0, dot))?.file;
    const text = (file === undefined ? "" : (sources.read(file) ?? "")).replace(/^\s*#.*/gm, "");
    const activates = (code: string): boolean => QUALIFIED.test(code) || (IMPORTED.test(text) && BARE.test(code));
    const definitions = new Map(
      text.split(/^(?=(?:async )?def |class )/m).map((code) => [/^(?:async )?\w+ (\w+)/.exec(code)?.[1] ?? "", code]),
    );
    // Its own definition, and those of the module's bases and helpers that it names.
    const reached = new Set([path.slice(dot + 1)]);
    for (const name of reached) {
      const code = definitions.get(name) ?? "";
      if (activates(code)) return true;
      for (const [word] of code.matchAll(/\w+/g)) if (definitions.has(word)) reached.add(word);
    }
    return false;
  });
}
