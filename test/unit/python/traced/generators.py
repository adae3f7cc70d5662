import itertools
from contextlib import ExitStack, closing, contextmanager, suppress

log = []


def seen():
    found = log[:]
    log.clear()
    return found


def noisy(count):
    try:
        for at in range(count):
            log.append(at)
            if at != 1:
                yield at
        else:
            log.append("else")
    finally:
        log.append("end")
    return "done"


g = noisy(3)
(bool(g), seen())  # => (True, [])
(next(g), seen())  # => (0, [0])
(next(g), seen())  # => (2, [1, 2])
(next(g, None), seen())  # => (None, ['else', 'end'])
next(g)  # => raises StopIteration
g = noisy(3)
(next(g), g.close(), seen(), list(g))  # => (0, None, [0, 'end'], [])
g = noisy(3)
(list(g), list(g), seen())  # => ([0, 2], [], [0, 1, 2, 'else', 'end'])
(any(x == 0 for x in noisy(3)), seen()[:1])  # => (True, [0])


def outer():
    result = yield from noisy(1)
    yield result
    yield from "ab"


(list(outer()), seen())  # => ([0, 'done', 'a', 'b'], [0, 'else', 'end'])


def adder():
    total = 0
    while True:
        try:
            total += yield total
        except ValueError as error:
            yield str(error)


def relay():
    yield from adder()


a = relay()
(next(a), a.send(2), a.send(3), a.throw(ValueError("no")), next(a))  # => (0, 2, 5, 'no', 5)
a.throw(KeyError)  # => raises KeyError
next(a)  # => raises StopIteration


def leaking():
    yield next(iter([]))


list(leaking())  # => raises RuntimeError
pairs = enumerate(zip(noisy(4), map(str, itertools.count(5))), 1)
(next(pairs), seen())  # => ((1, (0, '5')), [0])
([pair for pair in pairs], list(pairs), seen())  # => ([(2, (2, '6')), (3, (3, '7'))], [], [1, 2, 3, 'else', 'end'])
it = iter([1, 2, 3, 4])
(list(zip(it, it)), list(it))  # => ([(1, 2), (3, 4)], [])
it = iter("abcd")
([c for c in itertools.islice(it, 2)], "".join(it))  # => (['a', 'b'], 'cd')
list(zip([1], [], strict=True))  # => raises ValueError
list(filter(None, [0, 1, None, 2]))  # => [1, 2]
list(itertools.islice(itertools.cycle("ab"), 1, 6, 2))  # => ['b', 'b', 'b']
list(itertools.zip_longest([None, 2], "a", fillvalue=0))  # => [(None, 'a'), (2, 0)]
(list(itertools.takewhile(lambda x: x < 3, itertools.count())), list(itertools.dropwhile(bool, [1, 0, 1])))  # => ([0, 1, 2], [0, 1])
(list(itertools.accumulate([1, 2, 3])), list(itertools.repeat(1, 2)), list(itertools.starmap(max, [(1, 2)])))  # => ([1, 3, 6], [1, 1], [2])
(list(itertools.combinations("abc", 2)), list(itertools.permutations("ab")), list(itertools.product("a", repeat=2)))  # => ([('a', 'b'), ('a', 'c'), ('b', 'c')], [('a', 'b'), ('b', 'a')], [('a', 'a')])
(next(itertools.chain.from_iterable(noisy(3) for _ in "ab")), seen()[:1])  # => (0, [0])
list(iter([3, 2, 1].pop, 3))  # => [1, 2]


class Indexed:
    def __len__(self):
        return 3

    def __getitem__(self, at):
        log.append(at)
        return "abc"[at]


(list(Indexed()), "b" in Indexed(), list(reversed(Indexed())))  # => (['a', 'b', 'c'], True, ['c', 'b', 'a'])
seen()[:4]  # => [0, 1, 2, 3]


def grown():
    items = [1]
    for item in items:
        if item < 3:
            items.append(item + 1)
    return items


grown()  # => [1, 2, 3]


@contextmanager
def tag(name):
    log.append(name)
    try:
        yield name
    except KeyError:
        log.append("caught")
    finally:
        log.append("/" + name)


def managed():
    with tag("a") as a, tag("b"):
        yield a
        raise KeyError
    yield "after"


g = managed()
(next(g), seen(), next(g), seen())  # => ('a', ['a', 'b'], 'after', ['caught', '/b', '/a'])
m = tag("m")
(m.__enter__(), seen(), m.__exit__(None, None, None), seen())  # => ('m', ['m'], False, ['/m'])


@tag("d")
def decorated():
    return 1


(decorated(), decorated(), seen())  # => (1, 1, ['d', '/d', 'd', '/d'])


def stacked():
    with ExitStack() as stack:
        stack.enter_context(tag("x"))
        stack.callback(log.append, "callback")
        stack.enter_context(suppress(ValueError))
        stack.enter_context(closing(noisy(1)))
        raise KeyError
    return seen()


stacked()  # => ['x', 'callback', 'caught', '/x']
