import { test } from "vitest";
import { check } from "./check";

const HALF_TYPED = [
  "x = ",
  "x = size.",
  "x = size.bit_length(",
  "x = max(size, key=",
  "x = [size, (1,",
  'x = {"a": ',
  'x = "unclosed',
  'x = f"{size',
  "if size",
  "if size:",
  "for each in",
  "def inner(",
  "class Inner(",
  "try:",
  "else:",
  "with ",
  "from os import",
  "from os import (",
  "return size +",
  "@",
  "x = size)",
  "x = $ ? !",
  "lambda",
  "<<<<<<< HEAD",
];

test.each(HALF_TYPED)("`%s` in a method spoils nothing around it", (line) =>
  check(`
LIMIT = 2
class Shelf:
    def before(self):
        return LIMIT + 1  # => 3

    def edited(self):
        size = LIMIT * 2
        size + 1  # => 5
        ${line}
        size + 2  # => 6

    def after(self):
        return self.before()  # => 3

def later():
    return (
        LIMIT
        + 5
    ) + 0  # => 7
`),
);

test.each(HALF_TYPED)("`%s` at the top level spoils nothing around it", (line) =>
  check(`
size = 2
${line}
def later():
    return size + 5  # => 7
`),
);

test("several broken lines are passed over", () =>
  check(`
def a():
    x = max(1,
def b():
    y = [1.
def c():
    z = {
def d():
    w = min(
def e():
    return 1 + 1  # => 2
`));

test("a name that a broken line assigns is unknown, not its older value", () =>
  check(`
def view():
    size = 1
    size = max(size,
    return size  # => unknown: \`size\` is not known: there is a syntax error where it is assigned
`));

test("a bracketed line may be indented less than its block", () =>
  check(`
class Shelf:
    def size(self):
        total = (1 +
  2)
        other = (total.
bit_length())
        return total + other  # => 5
`));

test("the syntax of Python 3.12 to 3.14 is read", () =>
  check(`
type Pair[T = int] = tuple[T, T]
class Box[T = int, *Ts = *tuple[int], **P = [int]]:
    size = 1
def first[T: (int, str) = int](items: list[T]) -> T:
    return items[0]
def guarded():
    try:
        return {}["x"]
    except KeyError, IndexError:
        return 2
def grouped():
    try:
        pass
    except* ValueError:
        pass
    return 3
greeting = t"hello {Box}"
(Box.size, first([7]), guarded(), grouped(), f"{"a" + f"{1}"}")  # => (1, 7, 2, 3, 'a1')
greeting  # => unknown: template strings are not supported
`));

test("tabs, form feeds, continued lines and non-ASCII names are read", () =>
  check(`
größe = "😀"; 数 = 1
\f
def f():
\tif 数:
\t\treturn größe + \\
"é"
f()  # => '😀é'
`));

test("a byte-order mark and every kind of line end are read", () => {
  check(`\ufeffa = 1\r\ndef f():\r\n    return """x\r\ny"""\r\n(a, f())  # => (1, 'x\\ny')\r\n`);
  check(`a = 1\rdef f():\r    return 2\r(a, f())  # => (1, 2)\r`);
});
