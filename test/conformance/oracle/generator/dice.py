"""Seeded choices."""

import random
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


class NoChoiceError(Exception):
    """The models have nothing of the kind that was drawn. Whoever catches this draws again."""


class Dice:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def between(self, least: int, most: int) -> int:
        return self.random.randint(least, most)

    def pick(self, options: Sequence[T]) -> T:
        if not options:
            raise NoChoiceError
        return self.random.choice(options)

    def some(self, options: Sequence[T], most: int) -> list[T]:
        """At least one of the options, none twice."""
        if not options:
            raise NoChoiceError
        return self.random.sample(options, self.between(1, min(most, len(options))))

    def shuffled(self, options: Sequence[T]) -> list[T]:
        return self.random.sample(options, len(options))

    def several(self, make: Callable[[], T], most: int) -> list[T]:
        return list(dict.fromkeys(make() for _ in range(self.between(1, most))))

    def either(self, *makers: tuple[float, Callable[[], T]]) -> T:
        """Runs one maker, drawn by weight, and others for as long as they find nothing to make."""
        left = [maker for maker in makers if maker[0]]
        while left:
            [drawn] = self.random.choices(left, [weight for weight, _ in left])
            try:
                return drawn[1]()
            except NoChoiceError:
                left.remove(drawn)
        raise NoChoiceError
