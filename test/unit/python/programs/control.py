from contextlib import contextmanager, suppress
from functools import wraps


def signature(a, b=2, /, c=3, *rest, d, e=5, **others):
    return a, b, c, rest, d, e, others


signature(1, d=4)  # => (1, 2, 3, (), 4, 5, {})
signature(*range(5), **{"d": 0, "a": 9})  # => (0, 1, 2, (3, 4), 0, 5, {'a': 9})
signature(1)  # => raises TypeError
signature(1, 2, 3, c=1, d=1)  # => raises TypeError


def counter():
    count = 0

    def step():
        nonlocal count
        count += 1
        return count

    return step


step = counter()
(step(), step(), [f() for f in [lambda n=n: n for n in range(2)]], [f() for f in [lambda: n for n in range(2)]])  # => (1, 2, [0, 1], [1, 1])
total = 0


def add(amount):
    global total
    total += amount


(add(2), add(3), total)  # => (None, None, 5)


def search(numbers):
    for number in numbers:
        if number < 0:
            continue
        if number > 5:
            break
    else:
        return "none"
    while number % 4:
        number += 1
    return number


(search([-1, 2]), search([1, 9, 3]))  # => ('none', 12)


def guarded(work):
    log = []
    try:
        work()
    except (KeyError, IndexError) as error:
        log.append(type(error).__name__)
    except ArithmeticError:
        log.append("arithmetic")
    else:
        log.append("else")
    finally:
        log.append("finally")
    return log


(guarded(lambda: {}[1]), guarded(lambda: 1 / 0), guarded(list))  # => (['KeyError', 'finally'], ['arithmetic', 'finally'], ['else', 'finally'])
guarded(lambda: int("x"))  # => raises ValueError


def evens(limit):
    yield from range(0, limit, 2)
    yield "end"


(list(evens(5)), (size := 4) + size)  # => ([0, 2, 4, 'end'], 8)


def doubled(function):
    @wraps(function)
    def wrapper(*args, **kwargs):
        return 2 * function(*args, **kwargs)

    return wrapper


@doubled
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)


(factorial(3), factorial.__name__)  # => (48, 'factorial')


@contextmanager
def noting(log):
    log.append("in")
    try:
        yield "value"
    finally:
        log.append("out")


def managed():
    log = []
    with suppress(KeyError), noting(log) as value:
        log.append(value)
        raise KeyError(value)
    return log


managed()  # => ['in', 'value', 'out']


def describe(subject):
    match subject:
        case None | 0 | -1:
            return "nothing"
        case [first, *rest] if rest:
            return first, rest
        case {"kind": kind, **others}:
            return kind, others
        case str() as text:
            return text
        case _:
            return "other"


[describe(each) for each in (None, -1, [1, 2], [1], {"kind": "a", "b": 1}, "s")]  # => ['nothing', 'nothing', (1, [2]), 'other', ('a', {'b': 1}), 's']
