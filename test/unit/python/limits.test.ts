import { expect, test } from "vitest";
import { check } from "./check";
import { evaluated } from "./evaluate";

const TOO_LARGE = /unknown: .*more than 1000000 items/;
const TOO_LONG = /unknown: .*too many steps/;
const TOO_DEEP = /unknown: .*nested/;

test.each([
  ["an endless loop", "def f():\n  while True: pass", "f()", TOO_LONG],
  [
    "an endless loop that catches everything",
    "def f():\n  while True:\n    try: 1 + 1\n    except BaseException: pass",
    "f()",
    TOO_LONG,
  ],
  ["an endless generator", "def f():\n  while True: yield 1", "list(f())", TOO_LONG],
  [
    "an endless iterator",
    "class I:\n  def __iter__(self): return self\n  def __next__(self): return 1",
    "list(I())",
    TOO_LONG,
  ],
  ["endless recursion", "def f(n): return f(n + 1)", "f(0)", TOO_DEEP],
  ["branching recursion", "def f(n): return f(n + 1) + f(n + 1)", "f(0)", /unknown: .*(nested|steps)/],
  [
    "an attribute that looks for itself",
    "class A:\n  def __getattr__(self, name): return self.other",
    "A().x",
    TOO_DEEP,
  ],
  ["a list that holds itself", "a = []\na.append(a)", "repr(a)", TOO_DEEP],
  ["a huge string", "", '"x" * 10**12', TOO_LARGE],
  ["a huge list", "", "[0] * 10**12", TOO_LARGE],
  ["a huge range", "", "list(range(10**12))", TOO_LARGE],
  ["a huge power", "", "9**9**9", TOO_LARGE],
  ["a huge shift", "", "1 << 10**12", TOO_LARGE],
  ["a huge width", "", 'f"{1:999999999999}"', TOO_LARGE],
  ["a string that doubles", 'def f():\n  s = "x"\n  while True: s += s', "f()", TOO_LARGE],
  ["many large lists", "", "[[0] * 999_999 for _ in range(999_999)]", TOO_LONG],
  ["many large strings", "", '[("x" * 999_999).upper() for _ in range(999_999)]', TOO_LONG],
  ["many large numbers", "n = 7**50_000", "[n * n for _ in range(999_999)]", TOO_LONG],
  ["many searches of a large list", "big = list(range(500_000))", "[-1 in big for _ in big]", TOO_LONG],
  ["many copies of a large dict", "big = dict.fromkeys(range(100_000))", "[big.copy() for _ in big]", TOO_LONG],
  ["a key that doubles", "def f():\n  t = ()\n  for _ in range(60): t = (t, t)\n  return {t: 1}", "f()", TOO_LARGE],
  ["a catastrophic regular expression", "import re", 're.match("(a+)+(?!!|a)", "a" * 60 + "!")', /unknown: .*too long/],
  ["a file", "", 'open("/etc/hostname").read()', /unknown: .*never run/],
  ["a process", "import subprocess", 'subprocess.run(["true"])', /unknown: .*subprocess/],
])("%s is unknown, and the next statement is answered", (_, setup, expression, outcome) => {
  const [line, next] = evaluated(`${setup}\n${expression}  # => ?\n1 + 1  # => ?`).split("\n").slice(-2);
  expect(line).toMatch(outcome);
  expect(next).toBe("1 + 1  # => 2");
});

test("a function with an endless loop is still answered after it", () =>
  check(`
def view():
    while True:
        for _ in range(1000):
            while True:
                pass
    return 1 + 1  # => 2
`));

test("names that import each other for ever are unknown", () => {
  const files = { "a.py": "from b import x", "b.py": "from a import x" };
  expect(evaluated("from a import x\nx  # => ?", files)).toMatch(TOO_DEEP);
});

test("a long chain of imports doesn't exhaust the stack", () => {
  const link = (at: number) => [`m${at}.py`, `from m${at + 1} import x as y\nx = y + 1`] as const;
  const files = { ...Object.fromEntries(Array.from({ length: 3000 }, (_, at) => link(at))), "m3000.py": "x = 0" };
  expect(evaluated("from m0 import x\nx  # => ?", files)).toMatch(TOO_DEEP);
});

test("deep nesting in one statement leaves the others readable", () => {
  const deep = `a = ${"[".repeat(20_000)}${"]".repeat(20_000)}\nb = 1${" + 1".repeat(20_000)}`;
  expect(evaluated(`${deep}\n1 + 1  # => ?`).split("\n").at(-1)).toBe("1 + 1  # => 2");
});

test("ten thousand values are ordinary", () =>
  check(`
written = [${Array.from({ length: 10_000 }, (_, at) => at).join(", ")}]
built = []
for n in range(10_000):
    built.append(n)
(len(written), built == written, len({str(n) for n in built}))  # => (10000, True, 10000)
`));

test("JavaScript's own names are ordinary names", () =>
  check(`
class constructor:
    __proto__ = 1
    def toString(self, __proto__=2, **hasOwnProperty):
        return __proto__, hasOwnProperty
(constructor.__proto__, constructor().toString(constructor=3))  # => (1, (2, {'constructor': 3}))
valueOf  # => unknown: no value is known for \`valueOf\`
"".constructor  # => raises AttributeError
import os
os.__proto__  # => unknown: \`os.__proto__\` is not modelled
`));

test("the editor's environment is out of sight", () =>
  check(`
import os
os.environ.get("PATH")  # => None; if the environment variable PATH is not set
`));

test("one program can't change the built-in classes of another", () => {
  evaluated("str.upper = None\nobject.leak = 1\ndel str.lower\nstr.__dict__['title'] = None\n1 + 1  # => ?");
  check(`("a".upper(), "A".lower(), "a".title(), hasattr(object, "leak"))  # => ('A', 'a', 'A', False)`);
});
