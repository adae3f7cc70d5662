import { readFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Locator } from "../../../server/src/analysis/locate";
import type { Project } from "../../../server/src/django";
import { statementsIn } from "../../../server/src/python";
import { ROOT } from "../../support/build";
import { edited, edits } from "../../support/edits";
import { MODELS, shop, summary } from "./shop";

const BOOKSHOP = path.join(ROOT, "test/recorded/bookshop");
const read = (name: string) => readFileSync(path.join(BOOKSHOP, name), "utf8");
const SHOP = { "shop/models.py": read("shop/models.py"), "shop/fields.py": read("shop/fields.py") };
const FLOW = read("cases/flow.py");

function answers(project: Project, name: string) {
  const locator = new Locator(project.django.py, `/app/${name}`);
  const statements = [...statementsIn(locator.source.body)].map(({ kind, start, end }) => [kind, start, end]);
  return { statements, queries: locator.all().map((located) => [located.span, summary(project, located)]) };
}

test("prefixes of a file are answered", () => {
  const { project, files } = shop(SHOP);
  const start = FLOW.indexOf("PAGE =");
  let found = 0;
  for (let end = start; end <= FLOW.length; end += end < start + 600 ? 1 : 37) {
    files["flow.py"] = FLOW.slice(0, end);
    project.changed("/app/flow.py");
    found = Math.max(found, answers(project, "flow.py").queries.length);
  }
  expect(found).toBeGreaterThan(20);
});

test.each([
  ["flow.py", FLOW, 30],
  ["shop/models.py", SHOP["shop/models.py"], 12],
])("after random edits, %s is answered as if it were opened afresh", (name, text, numRuns) => {
  const property = fc.property(edits, (changes) => {
    const { project, files } = shop({ ...SHOP, [name]: text });
    answers(project, name);
    for (const change of changes) {
      files[name] = edited(files[name] ?? "", change);
      project.changed(`/app/${name}`);
    }
    expect(answers(project, name)).toEqual(answers(shop({ ...files }).project, name));
  });
  fc.assert(property, { seed: 1, numRuns });
});

test("an edit inside a method keeps the models and changes its answer", () => {
  const method = (lookups: string) =>
    `${MODELS}    def alike(self):\n        return Review.objects.filter(${lookups})\n`;
  const { project, files } = shop({
    "shop/models.py": method("stars=1"),
    "a.py": "from shop.models import *\nReview().alike()",
  });
  const { django } = project;
  expect(answers(project, "a.py").queries[0]?.[1]).toEqual(["review WHERE stars = %s"]);
  files["shop/models.py"] = method("stars__gt=1");
  project.changed("/app/shop/models.py");
  expect(project.django).toBe(django);
  expect(answers(project, "a.py").queries[0]?.[1]).toEqual(["review WHERE stars > %s"]);
});
