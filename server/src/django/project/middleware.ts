import type { Interpreter } from "../../python";

const DEFINITION = /^(?=(?:async )?def |class )/m;
const IMPORT = /^[ \t]*from[ \t]+(\.*)([\w.]*)[ \t]+import[ \t]+(\([^)]*\)|.*)/gm;
const ACTIVATES = /^django\.utils\.timezone\.(activate|override)$/;
const QUALIFIED = /\b\w*(?:timezone|tz)\.(?:activate|override)\(/;
/** A base class or a helper may lead to much of a project. */
const MOST_DEFINITIONS = 40;

/** A module's top level, as far as its text tells. */
interface Outline {
  readonly definitions: ReadonlyMap<string, string>;
  /** The dotted name of each name that is imported with `from`. */
  readonly imports: ReadonlyMap<string, string>;
  /** The modules that are imported with `*`. */
  readonly starred: readonly string[];
}

function outlineOf({ modules, sources }: Interpreter, module: string): Outline | undefined {
  const file = module.startsWith("django.") ? undefined : modules.locate(module)?.file;
  if (file === undefined) return undefined;
  const text = (sources.read(file) ?? "").replace(/(^|\s)#.*/g, "");
  const home = module.split(".").slice(0, file.endsWith("/__init__.py") ? undefined : -1);
  const [imports, starred] = [new Map<string, string>(), new Array<string>()];
  for (const [, dots = "", stated = "", list = ""] of text.matchAll(IMPORT)) {
    const from = [...(dots ? home.slice(0, home.length - dots.length + 1) : []), stated].filter(Boolean).join(".");
    if (list.trim() === "*") starred.push(from);
    for (const [, name = "", alias = name] of list.matchAll(/(\w+)(?:\s+as\s+(\w+))?/g))
      imports.set(alias, `${from}.${name}`);
  }
  const named = text
    .split(DEFINITION)
    .map((code) => [/^(?:async )?(?:def|class) (\w+)/.exec(code)?.[1] ?? "", code] as const);
  return { definitions: new Map(named), imports, starred };
}

/** The dotted names that a name of a module leads to: what its definition uses, or what it is imported from. */
function namesBehind({ definitions, imports, starred }: Outline, module: string, name: string): string[] {
  const [code, imported] = [definitions.get(name), imports.get(name)];
  if (code === undefined) return imported === undefined ? starred.map((from) => `${from}.${name}`) : [imported];
  return Array.from(code.matchAll(/(?<![\w.])(\w+)(\.\w+)?/g)).flatMap(([, first = "", attribute = ""]) => {
    const origin = definitions.has(first) ? `${module}.${first}` : imports.get(first);
    return origin === undefined ? [] : [origin, origin + attribute];
  });
}

function mayActivateZone(py: Interpreter, path: string): boolean {
  const outlines = new Map<string, Outline | undefined>();
  const reached = new Set([path]);
  let read = 0;
  for (const dotted of reached) {
    if (ACTIVATES.test(dotted)) return true;
    const dot = dotted.lastIndexOf(".");
    const [module, name] = [dotted.slice(0, Math.max(dot, 0)), dotted.slice(dot + 1)];
    if (module && !outlines.has(module)) outlines.set(module, outlineOf(py, module));
    const outline = outlines.get(module);
    // Of a package that isn't installed, only the name is known.
    if (!outline && dotted === path) return /time_?zone/i.test(path);
    if (!outline || read++ >= MOST_DEFINITIONS) continue;
    if (QUALIFIED.test(outline.definitions.get(name) ?? "")) return true;
    for (const each of namesBehind(outline, module, name)) reached.add(each);
  }
  return false;
}

/** The first of the middleware whose code may activate a time zone. The text is searched, since none of it is run. */
export function zoneMiddleware(py: Interpreter, middleware: readonly string[]): string | undefined {
  return middleware.find((path) => mayActivateZone(py, path));
}
