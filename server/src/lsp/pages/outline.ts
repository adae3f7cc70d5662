// What a file's text says about pages. It is read at each request, so it is right while the site's answers lag behind.

import { isTemplateFile, type Region, type Route } from "../../analysis/api";

/** A class or a function at the top of a Python file. */
export interface Definition {
  readonly name: string;
  /** That of its name. */
  readonly region: Region;
  readonly lastLine: number;
  /** It is a class that looks like a view, a serializer or a part of the admin. */
  readonly servesPages: boolean;
}

const PAGE_CLASS = /^class [^:]*(View|ViewSet|Serializer|Admin|Inline)\b/;
const PAGE_CODE = /\brequest\b|^class [^:]*(View|ViewSet|Serializer|Admin|Inline)\b/m;
const PAGE_FILE = /[\\/]\w*(views?|viewsets|serializers?|admin|templatetags)([\\/]\w+)?\.py$/;
const NO_PAGE_FILE = /[\\/](tests?|test_\w+|conftest)\.py$|[\\/](migrations|site-packages|dist-packages)[\\/]/;
const TAG = /\{\{.*?\}\}|\{%.*?%\}/g;
const MOST_ROUTES_OF_VIEW = 3;
/** The admin's pages that are the same for every model. */
const DULL_ROUTE = /_(history|delete)$/;

/** Whether a file is worth starting a site for. */
export function mayServePages(file: string, text: string): boolean {
  if (NO_PAGE_FILE.test(file)) return false;
  if (isTemplateFile(file)) return /\{[{%]/.test(text);
  return file.endsWith(".py") && (PAGE_FILE.test(file) || PAGE_CODE.test(text));
}

export function definitionsIn(file: string, text: string): Definition[] {
  const lines = text.split(/\r\n?|\n/);
  const starts = lines.flatMap((line, at) => (/^(@|(async +def|def|class) |\w[\w.]* *[=(])/.test(line) ? [at] : []));
  return starts.flatMap((at, index) => {
    const [, keyword, name] = /^((?:async +def|def|class) +)([\p{L}\p{N}_]+)/u.exec(lines[at] ?? "") ?? [];
    if (keyword === undefined || name === undefined) return [];
    const [line, column, lastLine] = [at + 1, keyword.length + 1, starts[index + 1] ?? lines.length];
    const region = { file, line, column, endLine: line, endColumn: column + name.length };
    return [{ name, region, lastLine, servesPages: PAGE_CLASS.test(lines.slice(at, lastLine).join(" ")) }];
  });
}

/** The variables and tags on a line of a template. */
export function tagsOn(file: string, text: string, line: number): Region[] {
  return Array.from((text.split(/\r\n?|\n/)[line - 1] ?? "").matchAll(TAG), ({ 0: tag, index }) => ({
    file,
    line,
    column: index + 1,
    endLine: line,
    endColumn: index + 1 + tag.length,
  }));
}

/** The routes of a view that are worth showing, in Django's order. */
export function routesOfView(routes: readonly Route[], { name, region: { file } }: Definition): Route[] {
  const own = routes.filter(
    ({ view, region, url }) => url !== undefined && region?.file === file && view.endsWith(`.${name}`),
  );
  const telling = own.filter((route) => route.name !== undefined && !DULL_ROUTE.test(route.name));
  const isAdmin = telling.some((route) => route.name?.endsWith("_changelist"));
  return (isAdmin ? telling : own).slice(0, MOST_ROUTES_OF_VIEW);
}
