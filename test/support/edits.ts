import fc from "fast-check";

const SPACES = ["", " ", "\n", "\n    ", "\t", "\r"];
const MARKS = ["\\", "#", ".", ",", ":", "=", "*", "(", ")", "[", "{", '"', "'''", 'f"{'];
const WORDS = ["😀", "x", "def ", "yield "];

interface Edit {
  readonly place: number;
  readonly removed: number;
  readonly inserted: string;
}

/** A few slips of the hand in Python source. */
export const edits: fc.Arbitrary<Edit[]> = fc.array(
  fc.record({
    place: fc.nat(1_000_000),
    removed: fc.constantFrom(0, 0, 1, 2, 30),
    inserted: fc.constantFrom(...SPACES, ...MARKS, ...WORDS),
  }),
  { minLength: 1, maxLength: 4 },
);

export function edited(text: string, { place, removed, inserted }: Edit): string {
  const at = (place * 7919) % text.length;
  return text.slice(0, at) + inserted + text.slice(at + removed);
}
