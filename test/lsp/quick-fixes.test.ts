import { expect, test } from "vitest";
import { CodeActionRequest } from "vscode-languageserver-protocol";
import { detailRequest } from "../../server/src/protocol";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";
import { Editor } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const root = writeProject(temporaryFolder());

test.for([
  [`titel="a"`, [`Change to "title"`]],
  [`titel="a", title="b"`, []],
] as const)("the editor and the panel offer only the fixes that work: %s", async ([keywords, titles]) => {
  const editor = await Editor.start(dist, root);
  const place = await editor.type(`${IMPORTS}Book.objects.filter(pagez=1)\nBook.objects.fil$0ter(${keywords})`);
  const [context, range] = [
    { diagnostics: await editor.diagnostics() },
    { start: place.position, end: place.position },
  ];
  const actions = await editor.connection.sendRequest(CodeActionRequest.type, { ...place, range, context });
  expect(actions?.map(({ title }) => title)).toEqual(titles);
  const problems = await editor.connection.sendRequest(detailRequest, { ...place, wait: true, kind: "problems" });
  expect(problems).toMatchObject({ findings: [{ fixes: titles.map((title) => ({ title })) }] });
});
