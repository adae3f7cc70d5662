import { test } from "vitest";
import { checkError } from "./shop";

test.each([
  ['Book.objects.$0update(titel="x")', "FieldDoesNotExist", "titel", /Did you mean `title`/],
  ['Book.objects.$0create(title="x", pagse=1)', "TypeError", "pagse", /Did you mean `pages`/],
  ['Book.objects.$0create(title="x", writer=1)', "ValueError", "writer=1", /assign `writer_id`/],
  ['Book.objects.$0update(pages="many")', "ValueError", 'pages="many"', /many/],
  ['Book(pk=1).$0save(update_fields=["titel"])', "ValueError", 'update_fields=["titel"]', /Did you mean `title`/],
  ['Book.objects.$0prefetch_related("writer", "review")', "AttributeError", '"review"', /Did you mean `review_set`/],
  ['Book.objects.$0prefetch_related("title")', "ValueError", '"title"', /not a relation/],
  ['Book.objects.$0values_list("id", "title", flat=True)', "TypeError", "flat=True", /one field/],
  ['Book.objects.$0annotate(n="title")', "TypeError", 'n="title"', /Write F\(\)/],
  ['Book.objects.$0in_bulk(["a"], field_name="slug")', "ValueError", 'field_name="slug"', /unique/],
  ["Book.objects.$0bulk_create([], batch_size=0)", "ValueError", "batch_size=0", /at least 1/],
  ["Shelf(pk=1).books.$0add(1, Author(pk=1))", "TypeError", "Author(pk=1)", /instances of Book/],
])("%s", checkError);
