import { beforeEach, expect, test, vi } from "vitest";
import { IMPORTS, MODELS, Shop } from "./shop";

beforeEach(() => {
  vi.stubEnv("QUERYSIGHT_NO_CACHE", "");
  return () => vi.unstubAllEnvs();
});

const ALL_MODELS = `${MODELS}

SORTING = ["label"]


class Stamped(models.Model):
    class Meta:
        abstract = True


class Shelf(Stamped):
    label = models.TextField()
    room = models.TextField()

    class Meta:
        ordering = SORTING

    def neighbours(self):
        return Author.objects.filter(name=self.label)
`;

const FILES = {
  "shop/models.py": ALL_MODELS,
  "shop/books.py": `${IMPORTS}def f():\n    return Book.objects.thick().order_by("author")\ndef g(book: Book):\n    book.delete()\n`,
  "shop/authors.py": `${IMPORTS}def f(author: Author):\n    author.save()\ndef g():\n    return Author.objects.filter(born=1)\n`,
  "shop/shelves.py": `from shop.models import Shelf\ndef f():\n    return Shelf.objects.all()\n`,
  "shop/rooms.py": `from shop.models import *\ndef f(shelf: Shelf):\n    return Book.objects.filter(title=shelf.room)\n`,
  "shop/calls.py": `from shop.models import Shelf\ndef f(shelf: Shelf):\n    return shelf.neighbours().count()\n`,
};

const RECEIVER = `
from django.dispatch import receiver

@receiver(models.signals.post_save, sender=Author)
def saved(**kwargs):
    Shelf.objects.count()
`;

test.each([
  ["a new field", "    name = ", "    born = models.IntegerField()\n    name = ", 3],
  ["a removed field", "    room = models.TextField()\n", "", 4],
  ["a field of a base", "(models.Model):\n    class", "(models.Model):\n    at = models.DateField()\n    class", 3],
  ["a relation", "    room = ", "    book = models.ForeignKey(Book, models.CASCADE)\n    room = ", 4],
  ["an ordering", "    def book_count", "    class Meta:\n        ordering = ['name']\n    def book_count", 4],
  ["a constant", `["label"]`, `["room"]`, 3],
  ["a method of a queryset", "    def thick", "    def order_by(self, *names):\n        return self\n    def thick", 4],
  [
    "a signature and a body",
    "(self):\n        return Author.objects.filter(name=",
    "(self, n=1):\n        return Author.objects.filter(name__gt=",
    4,
  ],
  ["a receiver", /$/, RECEIVER, 9],
])(
  "%s: only those of the nine files that it can reach are compiled, to the same result",
  async (_, old, text, reached) => {
    const shop = new Shop(FILES);
    await shop.find("SELECT 1 FROM shop_book");
    shop.write({ "shop/models.py": ALL_MODELS.replace(old, text) });
    const { changes, uncompared } = await shop.diff();
    const { compiled } = shop;
    const whole = await shop.diff({ cache: false });
    expect([changes, uncompared]).toEqual([whole.changes, whole.uncompared]);
    expect(changes.length + uncompared.length).toBeGreaterThan(0);
    expect(compiled).toBe(reached);
  },
);
