import { expect, test } from "vitest";
import { answer, whyUnknown } from "./shop";

const IMPORTS = "from django.utils.functional import SimpleLazyObject, lazy\nfrom django.db.models import Value\n";

test.each([
  "Book.objects.$0filter(pk=SimpleLazyObject(lambda: 1))",
  "Book.objects.$0filter(pk__in=SimpleLazyObject(lambda: [1]))",
  "Book.objects.$0update(title=SimpleLazyObject(lambda: 'a'))",
  "Book.objects.$0create(title=SimpleLazyObject(lambda: 'a'))",
])("a SimpleLazyObject around a built-in value is not taken for that value: %s", (query) => {
  expect(whyUnknown(IMPORTS + query)).toMatch(/doesn't unwrap a SimpleLazyObject/);
});

test("the type of a lazy Value is an assumption", () => {
  const { assumed } = answer(`${IMPORTS}Book.objects.$0annotate(n=Value(lazy(lambda: "a", str)()))`);
  expect(assumed).toMatch(/output_field/);
});
