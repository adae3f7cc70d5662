"""Helps to fill a project's tables through Django. It shares nothing with the fill that Querysight plans on."""

from collections.abc import Callable
from datetime import datetime, timedelta
import random
from typing import Any, TypeVar

from django.db.models import Model
from django.utils import timezone

Value = TypeVar("Value")
chance = random.Random(1)
SYLLABLES = [first + second for first in "bdfghklmnprstvw" for second in ("a", "e", "i", "o", "u", "an", "er", "is")]
WORDS = ["".join(chance.choices(SYLLABLES, k=chance.randint(2, 3))) for _ in range(8000)]


def add(model: type[Model], count: int, fields: Callable[[int], dict[str, Any]]) -> None:
    """`fields` gives those of the row with a number, from 1."""
    model._base_manager.bulk_create((model(**fields(number)) for number in range(1, count + 1)), batch_size=2000)


def popular(count: int) -> int:
    """A key from 1 to `count`. Half of the picks go to a few percent of the keys."""
    return int(count * chance.random() ** 4) * 7919 % count + 1 if chance.random() < 0.6 else chance.randint(1, count)


def words(least: int, most: int) -> str:
    return " ".join(WORDS[popular(len(WORDS)) - 1] for _ in range(chance.randint(least, most)))


def days_ago(most: float, least: float = 0) -> datetime:
    return timezone.now() - timedelta(days=chance.uniform(least, most))


def in_turn(number: int, count: int, days: float) -> datetime:
    """For rows that were added one after the other."""
    return timezone.now() - timedelta(days=days * (1 - number / count))


def weighted(weights: dict[Value, float]) -> Value:
    return chance.choices(list(weights), list(weights.values()))[0]


def sometimes(share: float, value: Value, otherwise: Value | None = None) -> Value | None:
    return value if chance.random() < share else otherwise
