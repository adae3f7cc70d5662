import copy
import itertools
from collections import Counter, OrderedDict, defaultdict, namedtuple
from functools import partial, reduce
from operator import attrgetter, itemgetter, or_

items = [3, 1, 2]
items += (4,)
items.insert(0, 9)  # => None
items[1:3] = [7]
(items, items.pop(), items[::-1], items.index(7), 7 in items, [0] * 2, (1,) + (2,), ())  # => ([9, 7, 2], 4, [2, 7, 9], 1, True, [0, 0], (1, 2), ())
[1] + (2,)  # => raises TypeError
[][0]  # => raises IndexError
(sorted("bca", reverse=True), sorted([(1, "b"), (1, "a"), (0, "z")]), sorted(["bb", "a", "cc"], key=len, reverse=True))  # => (['c', 'b', 'a'], [(0, 'z'), (1, 'a'), (1, 'b')], ['bb', 'cc', 'a'])
(list(zip("ab", range(5))), list(enumerate("ab", 1)), list(map(str, [1])), list(filter(None, [0, 1])), list(range(5, 0, -2)))  # => ([('a', 0), ('b', 1)], [(1, 'a'), (2, 'b')], ['1'], [1], [5, 3, 1])
first, *middle, (left, right) = 1, 2, 3, "ab"
(first, middle, left, right, [*middle, *"x"], [1, 2] < [1, 3], (1, [2]) == (1, [2]))  # => (1, [2, 3], 'a', 'b', [2, 3, 'x'], True, True)
table = {"a": 1, 1: "int"}
table[1.0] = "float"
table |= {"b": 2}
(table, table.get("z"), table.setdefault("c", []), table.pop("a"), list(table.items()), {**table, "b": 0})  # => ({1: 'float', 'b': 2, 'c': []}, None, [], 1, [(1, 'float'), ('b', 2), ('c', [])], {1: 'float', 'b': 0, 'c': []})
table["missing"]  # => raises KeyError
(dict([("a", 1)], b=2), dict.fromkeys("ab", 0), dict(zip("ab", (1, 2))), {"a": 1} == {"a": 1}, {(1, 2): 3}[1, 2])  # => ({'a': 1, 'b': 2}, {'a': 0, 'b': 0}, {'a': 1, 'b': 2}, True, 3)
{[1]: 2}  # => raises TypeError
({1, 2} | {3}, {1, 2} & {2}, {1, 2} - {1}, {1} <= {1, 2}, {1} < {1}, set(), {"a": 1, "b": 2}.keys() - {"a"})  # => ({1, 2, 3}, {2}, {2}, True, False, set(), {'b'})
([n * n for n in range(5) if n % 2], {k: v for k, v in zip("ab", (1, 2))}, [(a, b) for a in (1, 2) for b in range(a)])  # => ([1, 9], {'a': 1, 'b': 2}, [(1, 0), (2, 0), (2, 1)])
(any([]), all([]), any(n > 1 for n in (1, 2)), next(iter([]), "none"), next(n for n in (1, 2) if n > 1))  # => (False, True, True, 'none', 2)
groups = defaultdict(list)
groups["a"].append(1)  # => None
(dict(groups), list(OrderedDict(a=1, b=2)), Counter("aab")["a"], Counter("aab")["z"], Counter("abb").most_common(1))  # => ({'a': [1]}, ['a', 'b'], 2, 0, [('b', 2)])
Point = namedtuple("Point", "x y", defaults=[0])
(Point(1).y, Point(1, 2)._replace(x=5)._asdict(), tuple(Point(y=1, x=2)))  # => (0, {'x': 5, 'y': 2}, (2, 1))
(reduce(or_, [1, 2, 4]), partial(pow, 2)(5), itemgetter(1)("ab"), attrgetter("x")(Point(8)))  # => (7, 32, 'b', 8)
(list(itertools.chain([1], "a")), list(itertools.product("ab", [1])), list(itertools.islice("abc", 1, None)))  # => ([1, 'a'], [('a', 1), ('b', 1)], ['b', 'c'])
[(key, list(group)) for key, group in itertools.groupby("aab")]  # => [('a', ['a', 'a']), ('b', ['b'])]
nested = {"a": [1]}
shallow, deep = copy.copy(nested), copy.deepcopy(nested)
nested["a"].append(2)  # => None
(shallow, deep)  # => ({'a': [1, 2]}, {'a': [1]})
host = {"__proto__": 1, "constructor": 2}
(host["__proto__"], host.get("toString"), "hasOwnProperty" in host, dict(__proto__=3))  # => (1, None, False, {'__proto__': 3})
alike = {"v1": "a", "#v1": "b", 1: "c", "'#v1": "d", "": "e", "s": "f", "#s": "g", ("s",): "h"}
[alike[key] for key in ("v1", "#v1", 1.0, "'#v1", "", "s", "#s", ("s",))]  # => ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h']
