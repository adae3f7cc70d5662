import { describe, test } from "vitest";
import { check } from "./check";

const BOX = `
class Box:
    size = 1
    def grow(self):
        self.size = 2
`;

describe("a branch", () => {
  test("that is taken may not have been, whatever it changes and how", () =>
    check(`${BOX}
def view(flag):
    sizes, box, other = [1], Box(), [5]
    if flag:
        sizes.append(2)
        box.grow()
    sizes  # => [1, 2]; if \`flag\` is true
    box.size  # => 2; if \`flag\` is true
    other  # => [5]
`));

  test("that is skipped may have changed things through aliases, methods and closures", () =>
    check(`${BOX}
def view(flag):
    a, b, box, filters = 1, 1, Box(), {}
    def bump():
        nonlocal b
        b = 2
    if flag:
        pass
    else:
        print(a := 2)
        bump()
        box.grow()
        for each in [filters]:
            each["x"] = 1
    a  # => 1; if \`flag\` is true
    b  # => 1; if \`flag\` is true
    box.size  # => 1; if \`flag\` is true
    filters  # => {}; if \`flag\` is true
`));

  test("inside an expression counts too", () =>
    check(`
def view(flag, other):
    a, b = [1], [1]
    flag and a.append(2)
    0 if other else b.pop()
    a  # => [1, 2]; if \`flag\` is true
    b  # => [1]; if \`other\` is true
`));
});

describe("a loop", () => {
  test("shows its first pass, and says so", () =>
    check(`
def view(more):
    last = 0
    while more():
        last + 1  # => 1; if the loop \`while more()\` is in its first pass
        last += 5
    total = 0
    for size in [1, 2]:
        total + 0  # => 0; if the loop over \`[1, 2]\` is in its first pass
        total += size
    total  # => 3
`));

  test("may have been left early", () =>
    check(`
def view(wanted):
    found = 0
    for size in [1, 2]:
        if wanted:
            found = size
            break
    else:
        ending = "none"
    found  # => 0; if \`wanted\` is false
    size  # => 2; if \`wanted\` is false
    ending  # => 'none'; if \`wanted\` is false
`));
});

describe("an exception that is handled", () => {
  test("may have cut the body short", () =>
    check(`
from contextlib import suppress
def view(load):
    a, b, c = 1, 1, 1
    try:
        load()
        a = 2
    except KeyError:
        a + 0  # => 2; if the \`try\` block got as far as its last assignment
    with suppress(ValueError):
        load()
        b = 2
    try:
        load()
        c = 2
    except KeyError:
        return
    a  # => 2; if no \`KeyError\` is raised
    b  # => 2; if no \`ValueError\` is raised
    c  # => 2
`));

  test("would have kept the else block from running", () =>
    check(`
def view(load):
    try:
        load()
    except KeyError:
        size = 1
    else:
        size = 2
    size  # => 2; if no \`KeyError\` is raised
`));
});

test("a nested function may run after its variables have changed", () =>
  check(`
late = 0
def view():
    fixed, rebound, filled = 1, 1, {}
    def inner():
        fixed  # => 1
        rebound  # => 1; if \`inner()\` finds its variables as they are where it is defined
        filled  # => {}; if \`inner()\` finds its variables as they are where it is defined
        late  # => unknown: \`late\` is assigned after \`inner()\` is defined
    rebound = late = 2
    filled["a"] = 1
`));

test("unread code may change what it can reach, and call what it is given", () =>
  check(`${BOX}
from elsewhere import run, cached
@cached
def limit():
    return 3
def view():
    box, inner, count = Box(), [], 0
    box.grow()
    def bump():
        nonlocal count
        count = 1
    run({"box": box, "rows": inner}, bump)
    box.size  # => 2; if \`run()\` leaves its arguments as they are
    inner  # => []; if \`run()\` leaves its arguments as they are
    count  # => 0; if \`run()\` doesn't call \`bump\`
    limit()  # => 3; if \`cached\` leaves what \`limit()\` does as it is
`));

test("keys that aren't known may replace or remove those that are", () =>
  check(`
def view(key, extra):
    a, b, c = {"x": 1}, {"x": 1}, {"x": 1}
    a[key] = 2
    b.update(extra)
    c.pop(key, None)
    a["x"]  # => 1; if \`key\` replaces no key that is known
    b["x"]  # => 1; if \`extra\` replaces no key that is known
    c  # => {'x': 1}; if \`key\` removes nothing
    {**extra, "x": 1}["x"]  # => 1
`));

test("a subclass may have its own value", () =>
  check(`
class Base:
    size, name = 1, "a"
    def label(self):
        return "base"
    def view(self):
        self.size  # => 1; if \`self.size\` is Base's, though Leaf has its own
        self.label()  # => 'base'; if \`self.label\` is Base's, though Mixed has its own
        self.name  # => 'a'
        Base.size  # => 1
class Middle(Base):
    pass
class Leaf(Middle):
    size = 2
class Mixin:
    def label(self):
        return "mixin"
class Mixed(Mixin, Base):
    pass
`));

test("what a function may change in its module is not certain", () =>
  check(`
LIMITS = {"a": 1}
FIXED = {"a": 1}
if True:
    FIXED["b"] = 2
class Conf:
    size = 1
def change():
    LIMITS["a"] = 2
    Conf.size = 2
def view():
    LIMITS["a"]  # => 1; if \`LIMITS\` is still as its module left it
    Conf.size  # => 1; if \`Conf.size\` is still as its module left it
    FIXED["b"]  # => 2
`));

test("a mixin that wasn't read may override what a later base has", () =>
  check(`${BOX}
from elsewhere import Mixin
class Mixed(Mixin, Box):
    own = 2
    def view(self):
        self.size  # => 1; if \`Mixin\`, which was not read, doesn't override \`self.size\`; if \`self.size\` still has the value that its class gives it
        self.own  # => 2
`));

test("an item that follows unknown ones has no certain place", () =>
  check(`
def view(more):
    [*more, 1][0]  # => 1; if the place of \`more[…]\` among the other items doesn't matter
    [1, *more][0]  # => 1
`));

test("an empty global may have a key that isn't known, unlike an empty local", () =>
  check(`
REGISTRY = {}
def view(kind):
    REGISTRY.get(kind)  # => unknown: \`kind\` is a parameter
    {}.get(kind)  # => None
`));
