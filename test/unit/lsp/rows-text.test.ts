import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { tableOf } from "../../../server/src/analysis/report/cells";
import { rowsText } from "../../../server/src/lsp/rows-text";
import type { Datum } from "../../../server/src/values/datum";

const column = (name: string, ...values: Datum[]) => tableOf({ columns: [name], rows: values.map((value) => [value]) });

test.each<[Datum, string]>([
  [null, ""],
  ["", `""`],
  [-5n, "-5"],
  [`a,"b"\n`, `"a,""b""\n"`],
  ["=1+1", "'=1+1"],
  ["-5", "'-5"],
  [" @x", "' @x"],
  ["\tx", `"'\tx"`],
  [new Map([["a", null]]), `"{""a"":null}"`],
])("CSV of %s", (value, text) => expect(rowsText(column("=name", value), "csv")).toBe(`'=name\n${text}\n`));

test("JSON keeps columns that share a name, and any name is a name", () => {
  const table = tableOf({ columns: ["id", "id", "__proto__"], rows: [[1n, 2n ** 60n, null]] });
  expect(rowsText(table, "json").replaceAll(/\s/g, "")).toBe(
    `[{"id":1,"id_2":"1152921504606846976","__proto__":null}]`,
  );
});

test("Markdown keeps markup as text", () => {
  const html = new MarkdownIt({ html: true }).render(rowsText(column("<i>", "[a](command:b) | <b>"), "markdown"));
  expect(html).toMatch(/>&lt;i&gt;<\/th>[^]*>\[a\]\(command:b\) \| &lt;b&gt;<\/td>/);
});
