import { test } from "vitest";
import { check } from "./check";

test("what is computed from a parameter is unknown for the same reason", () =>
  check(`
def view(request):
    request.GET["q"].strip() + "x"  # => unknown: \`request\` is a parameter
    len([request, 1])  # => 2
`));

test("an optional branch is taken, and only what it touches rests on that", () =>
  check(`
def view(term):
    fields, size = ["id"], 10
    if term:
        fields = fields + ["title"]
        fields  # => ['id', 'title']
    fields  # => ['id', 'title']; if \`term\` is true
    size  # => 10
`));

test("what a skipped branch would have changed rests on skipping it", () =>
  check(`
def view(term):
    a, b, c = 1, [], {}
    if term:
        pass
    else:
        a = 2
        b.append(1)
        c["x"] = 1
        a  # => 2
    a  # => 1; if \`term\` is true
    b  # => []; if \`term\` is true
    c  # => {}; if \`term\` is true
`));

test("a guard clause is passed by without an assumption", () =>
  check(`
def view(pk):
    size = 1
    if pk is None:
        raise ValueError
    if not pk:
        return size  # => 1
    return size + 1  # => 2
`));

test("a helper's early return is an assumption of its caller", () =>
  check(`
def size(user):
    if user.is_staff:
        return 100
    return 10

def view(user):
    return size(user)  # => 10; if \`user.is_staff\` is false
`));

test("one condition goes one way", () =>
  check(`
def view(flag):
    parts = []
    if flag:
        parts.append("a")
    if not flag:
        parts.append("b")
    return parts  # => ['a']; if \`flag\` is true
`));

test("a loop over unknown items runs once, and says so", () =>
  check(`
def view(words):
    count = 0
    for word in words:
        count += 1
    return count  # => 1; if the loop over \`words\` runs once
`));

test("handlers and dead code still have values", () =>
  check(`
def view():
    try:
        a = 1
    except KeyError:
        "handler".upper()  # => 'HANDLER'
    if False:
        "dead".upper()  # => 'DEAD'
`));

test("a statement that fails leaves its names unknown and the rest known", () =>
  check(`
def view():
    a = {}["x"]
    b = 2
    a  # => unknown: \`a\` is not known: computing it raises KeyError: There is no key 'x'.
    b  # => 2
`));

test("looking at one function changes nothing for another", () =>
  check(`
seen = [0]
def first():
    list.append(seen, 1)
    return seen  # => [0, 1]
def second():
    return seen  # => [0]
`));

test("a container that unread code was given may have changed", () =>
  check(`
from elsewhere import fill
def view():
    filters = {"a": 1}
    fill(filters)
    return filters  # => {'a': 1}; if \`fill()\` leaves its arguments as they are
`));

test("annotations give parameters their classes", () =>
  check(`
from typing import Optional
class Shelf:
    def size(self):
        return 3
def view(a: Shelf, b: "Optional[Shelf]", c: list[Shelf], d: Shelf | None):
    (a.size(), b.size(), c[0].size(), d.size())  # => (3, 3, 3, 3)
`));

test("imports are relative, renamed, starred or circular", () =>
  check(
    `
import pkg.sub.leaf as leaf
from pkg import *
from ring_a import total
(leaf.NAME, EXPORTED, total)  # => ('pkg.sub.leaf', 1, 3)
HIDDEN  # => unknown: no value is known for \`HIDDEN\`
from missing import thing
thing.attribute  # => unknown: the module \`missing\` was not found
`,
    {
      "pkg/__init__.py": `from .values import EXPORTED, HIDDEN\n__all__ = ["EXPORTED"]`,
      "pkg/values.py": "EXPORTED = 1\nHIDDEN = 2",
      "pkg/sub/leaf.py": "from ..values import EXPORTED\nNAME = __name__",
      "ring_a.py": "one = 1\nfrom ring_b import two\ntotal = one + two",
      "ring_b.py": "from ring_a import one\ntwo = one + 1",
    },
  ));

test("a value that a handler would replace rests on there being no exception", () =>
  check(`
def view(text):
    try:
        number = int(text)
        field = "pk"
    except ValueError:
        field = "slug"
    return field  # => 'pk'; if no \`ValueError\` is raised
`));

test("recursion over unknown items ends soon", () =>
  check(`
def depth(node):
    return 1 + depth(node.parent) if node.parent else 0
def view(node):
    return depth(node)  # => unknown: how often depth() calls itself is not known; if \`node.parent\` is true
`));

test("what one pass hands to the next is only the first pass's", () =>
  check(`
def view(words):
    count, size = 0, 5
    for word in words:
        count + 1  # => 1; if the loop over \`words\` is in its first pass
        size + 1  # => 6
        count += 1
    return count  # => 1; if the loop over \`words\` runs once
`));

test("a global that functions change is not certain", () =>
  check(`
KINDS = []
current = None
def register(kind):
    global current
    current = kind
    KINDS.append(kind)
def view():
    KINDS  # => []; if \`KINDS\` is still as its module left it
    current  # => None; if \`current\` is still as its module left it
`));
