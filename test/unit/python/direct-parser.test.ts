import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ParsedFile } from "../../../server/src/python";
import { check } from "./check";
import { plain, readingsOf } from "./trees";

function pythonIn(folder: string): string[] {
  const root = path.resolve(__dirname, folder);
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".py"));
  return names.sort().map((name) => readFileSync(path.join(root, name), "utf8"));
}

function expectAgreement(text: string): void {
  for (const { code, direct, tolerant } of readingsOf(text)) expect(plain(direct), code).toEqual(plain(tolerant()));
}

const FORMS = [
  "a = b = c, *d,\n(e), [f, *g] = h\ni: int = yield\nj.k[l]: list[int]\nm //= 2; n @= o;",
  "x = -a ** -b * ~c @ d + e << f & g | i\nnot a < b is not c not in d and e or f\na, b,",
  "a[1:2, ::3, :, b:][*c][d,]\nf(a, *b or c, d=1, **e)(x for x in y if z async for w, in v)",
  "x = {}, {a}, {a: b, **c}, {a: b for a in c}, {*a, b}, (), (a,), [(b := 1)], ...",
  "x = 0, 1_000, 0xFF, 0o17, 0b1, 1., .5, 1e-3, 1_0.0_1E+2, True, None",
  String.raw`x = "a\n" 'b' r"\d" """c"d""", b"\x00" rb'\'', u"é", ""`,
  String.raw`x = f"{a}{{b}}{c!r:>{d}.2f}{e = }{f=:3}" "g" f'{h["i"]}\n{f"{j}"}', f"{a != b}", f"none"`,
  "x = lambda: (1), lambda a, /, b=1, *c, d, **e: a if b else c",
  "import a.b as c, d\nfrom ... import (e as f, g,)\nfrom .h.i import *\nfrom __future__ import annotations",
  "@a.b(c)\n@d\nasync def f[T: int = str](a: T, *, b=1) -> T:  # note\n\tawait a.b(c)\n\tyield from d  # last\n",
  "class A[T](B, c=D): pass\nclass E:\r\n    def f(self): return 1, 2\r\n    g = 1 + \\\r\n 2\r\ntype F[T] = list[T]",
  "if a := b: c\nelif d:\n  e\nelse:\n  f;\nwhile g:\n  break\nelse: pass\nfor h, i in j, k:\n  continue",
  "try: a\nexcept (B, C) as d: raise E from d\nexcept F, G: raise\nexcept: pass\nelse: h\nfinally: del i, j[k]",
  "try: a\nexcept* B: assert c, d\nwith a as b, c: d\nwith (a as b, c as (d, e),): f\nwith (a).b as c: global d, e",
  "match a, b:\n case 1 | -2 | 'c' | None | D.e: f\n case [g, *_] | (g, *h) | () as i if j: k\n case (l), _: m",
  "match a:\n case {'b': c, **d}: e\n case F(g, h=I()): j\nmatch = match(type)\nmatch[a]: int = print(case)\nﬁ = 1",
];

test.each(FORMS)("both parsers read %j alike", expectAgreement);

test("the forms that tree-sitter misreads are read as Python does", () =>
  check(`
six = 6
six, 1,
six & 3 ^ 1  # => 3
f"{six:=3}"  # => '  6'
class A: pass
a = A()
type(a).b = 2
A.b  # => 2
`));

test("both parsers read whole projects alike", () => {
  const texts = [...pythonIn("programs"), ...pythonIn("../../recorded/bookshop")];
  expect(texts.length).toBeGreaterThan(10);
  texts.forEach(expectAgreement);
});

const TYPED = ["", "\n", " ", "\\\n", " not ", " if ", " for ", " as ", "lambda ", ...Array.from(`()[]{},:=.'"#;-1x`)];

function edited(texts: readonly string[]): fc.Arbitrary<[before: string, after: string]> {
  return fc
    .tuple(fc.constantFrom(...texts), fc.noBias(fc.nat()), fc.nat(2), fc.constantFrom(...TYPED))
    .map(([text, place, removed, typed]) => {
      const at = place % text.length;
      return [text, text.slice(0, at) + typed + text.slice(at + removed)];
    });
}

test("what the direct parser accepts of an edited program, tree-sitter reads alike", () => {
  const definitions = pythonIn("programs").flatMap((text) => text.split("\n\n\n").filter(({ length }) => length < 600));
  const readings = fc.sample(edited(definitions), { seed: 1, numRuns: 600 }).flatMap(([, text]) => readingsOf(text));
  const accepted = readings.filter(({ direct }) => direct);
  expect(accepted.length).toBeGreaterThan(200);
  expect(readings.length - accepted.length).toBeGreaterThan(200);
  for (const { code, direct, tolerant } of accepted) expect(plain(direct), code).toEqual(plain(tolerant()));
});

test("a file that absorbs edits has the tree of one that is parsed afresh", () => {
  const text =
    "# a\ndef f(a):\n    b = [a, 1]\n    return b\n\n# c\nclass D:\n    def e(self):\n        g(h)\n    i = 1\n";
  const file = new ParsedFile("a.py", text);
  let absorbed = 0;
  for (const [, after] of fc.sample(edited([text]), { seed: 1, numRuns: 300 })) {
    absorbed += Number(file.absorb(after));
    expect(plain(file.body), after).toEqual(plain(new ParsedFile("a.py", file.text).body));
  }
  expect(absorbed).toBeGreaterThan(50);
});

test.each([
  ["brackets", `x = ${"(".repeat(5000)}1${")".repeat(5000)}`],
  ["signs", `x = ${"-".repeat(5000)}1`],
  ["a sum", `x = 1${" + 1".repeat(5000)}`],
  ["a chain of calls", `x = a${".b()".repeat(5000)}`],
  ["sums in sums", `x = ${"(".repeat(9)}1${`${" + 1".repeat(99)})`.repeat(9)}`],
])("too deep a nest of %s is left to tree-sitter", (_, text) => {
  expect(readingsOf(text).map(({ direct }) => direct)).toEqual([undefined]);
});
