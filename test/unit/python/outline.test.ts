import { expect, test } from "vitest";
import { sectionsAfterEdit, sectionsOf } from "../../../server/src/python/syntax/outline";
import { Random } from "../../support/random";

const SOURCE = `import os


def first(size):
    """Says
    much."""
    return [size,
        2]  # two


class Shelf:
    async def second(self):
        if self:
            return f"{self}"
        return 'no'

    width = 3

    def third(self):
        pass
`;
const TYPED = ["", "x", " ", "\n", "\n    ", "\ndef g():\n", "(", ")", "]", '"', "'''", '"""', "#", "\\", ":"];

test("after random edits, the sections are those of the whole text", () => {
  const random = new Random("sections");
  let kept = 0;
  for (let round = 0; round < 500; round++) {
    let [text, sections] = [SOURCE, sectionsOf(SOURCE)];
    for (let step = 0; step < 4; step++) {
      const at = random.below(text.length + 1);
      const edited = text.slice(0, at) + random.pick(TYPED) + text.slice(at + random.below(3));
      const next = sectionsAfterEdit(text, sections, edited);
      expect(next, edited).toEqual(sectionsOf(edited));
      if (next[0] === sections[0]) kept++;
      [text, sections] = [edited, next];
    }
  }
  expect(kept).toBeGreaterThan(200);
});
