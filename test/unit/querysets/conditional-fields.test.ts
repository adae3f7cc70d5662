import { expect, test } from "vitest";
import { MODELS } from "../locate/shop";
import { answer } from "./shop";

function assumedWith(body: string): string {
  const models = `${MODELS}
import plugins
FLAG = False
if plugins.enabled():
    FLAG = True
KNOWN = False

class Gadget(models.Model):
    name = models.TextField()
    ${body.replaceAll("\n", "\n    ")}
`;
  return answer({ "shop/models.py": models, "shop/views.py": "from shop.models import *\nGadget.objects.$0all()" })
    .assumed;
}

test.each([
  "if plugins.on:\n    extra = models.TextField()",
  "if not plugins.on:\n    extra = models.TextField()",
  "if plugins.on:\n    pass\nelse:\n    extra = models.TextField()",
  "if KNOWN:\n    pass\nelif plugins.a and plugins.b:\n    extra = models.TextField()",
  "if not FLAG:\n    extra = models.TextField()",
  "extra = models.TextField() if plugins.on else None",
  "class Meta:\n    if plugins.on:\n        ordering = ['name']",
])("a model is not exact where a condition that can't be decided shapes it: %j", (body) => {
  expect(assumedWith(body)).toMatch(/Gadget has no more fields.*`(extra|ordering)`/);
});

test.each([
  "if KNOWN:\n    extra = models.TextField()",
  "if plugins.on:\n    LIMIT = int('3')\n    def helper(self): pass",
  "extra = models.TextField(help_text='a' if plugins.on else 'b')",
  "class Meta:\n    if plugins.on:\n        verbose_name = 'thing'",
])("a condition that has no say in the columns leaves it exact: %j", (body) => {
  expect(assumedWith(body)).toBe("");
});
