// VS Code's page for an extension shows only images and links on the web. This writes the README without the others.
import { readFileSync, writeFileSync } from "node:fs";
import { URL } from "node:url";

const page = readFileSync(new URL("../README.md", import.meta.url), "utf8")
  .replaceAll(/^!\[.*?\]\((?!https:).*?\)\s*/gm, "")
  .replaceAll(/\[([^\]]*)\]\((?!https:)([^)#]*)[^)]*\)/g, "$1 (`$2`)");
const note = "The pages under `docs/` are in the folder of the installed extension.\n";
writeFileSync(new URL("../dist/README.md", import.meta.url), `${page}\n${note}`);
