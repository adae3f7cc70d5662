import type { FileReader, Inquiry, PlainInquiry } from "../../python";
import { isTemplateFile } from "./template-files";

const PASSED_OVER = /^(\.|(tests?(\.py)?|test_.*|migrations|node_modules|static|media|locale|__pycache__)$)/;
const MOST_FILES = 20_000;

function siteFiles(reader: FileReader, root: string): string[] {
  const files: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    const names = reader.list(folder) ?? [];
    if (files.length + folders.length > MOST_FILES) break;
    if (names.includes("pyvenv.cfg") || names.includes("conda-meta")) continue;
    const isForTemplates = `${folder}/`.includes("/templates/");
    for (const name of names.filter((each) => isForTemplates || !PASSED_OVER.test(each)).sort()) {
      const file = `${folder}/${name}`;
      if (name.endsWith(".py") || isTemplateFile(file)) files.push(file);
      else if (!name.includes(".")) folders.push(file);
    }
  }
  return files;
}

/** The Python files and the templates under a project's root that its pages may use. */
export const SITE_FILES: PlainInquiry<readonly string[]> = {
  name: "site files",
  restsOn: "listings",
  answer: siteFiles,
};

const holds = (reader: FileReader, file: string, text: string): boolean => reader.read(file)?.includes(text) ?? false;

/** Those of them that have a text. */
export const SITE_HOLDERS: Inquiry<readonly string[]> = {
  name: "site holders",
  restsOn: SITE_FILES,
  admits: holds,
  answer: (sources, root, text) => siteFiles(sources, root).filter((file) => holds(sources, file, text)),
};
