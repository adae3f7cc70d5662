import { describe, expect, test } from "vitest";
import { descendants } from "../../../server/src/orm/expressions/traverse";
import { instantiate } from "../../../server/src/orm/query/instantiation";
import { merged } from "../../../server/src/orm/query/merging";
import { draftOf, type Query } from "../../../server/src/orm/query/query";
import { queries, tables } from "./queries";

const built = queries();

function subqueryOf({ where }: Query): Query {
  const found = descendants(where).find((node) => node.kind === "subquery");
  if (!found) throw new Error("It has no subquery");
  return found.query;
}

test.each([
  ["Book.objects.all()", ""],
  ["Book.objects.filter(editor__age=1)", "book author"],
  ["Book.objects.filter(editor=1)", "book (author)"],
  ["Book.objects.filter(editor=1).filter(authors__age=1)", "book (author) book_authors T4"],
  ["Book.objects.filter(editor__age=None)", "book ?author"],
  ["Book.objects.filter(Q(editor__age=1) | Q(publisher__name='a'))", "book ?author publisher"],
  ["Book.objects.filter(reviews__stars=1, reviews__hidden=True)", "book review"],
  ["Book.objects.filter(reviews__stars=1).filter(reviews__hidden=True)", "book review T3"],
  ["Book.objects.values('reviews__stars').values('id')", "book ?review"],
  ["Book.objects.filter(editor__age=1).annotate(n=Case(When(editor__age=2, then=1)))", "book ?author"],
])("the tables of %s are %j", async (source, expected) => {
  expect(tables((await built(source)).query)).toBe(expected);
});

describe("instantiate", () => {
  test("gives a copy tables of its own, and leaves the original alone", async () => {
    const { query, sql } = await built("Book.objects.filter(editor__age=1).values('id')");
    const host = draftOf(query);
    const { query: copy } = instantiate(query, host);
    expect([tables(query), tables(copy)]).toEqual(["book author", "U0 U1"]);
    expect(copy.from.refs.filter((ref) => query.from.refs.includes(ref))).toEqual([]);
    expect(sql(copy)).toBe(
      "SELECT U0.id AS id FROM book U0 INNER JOIN author U1 ON (U0.editor_id = U1.id) WHERE U1.age = %s",
    );
    expect(tables(instantiate(host, draftOf(query)).query)).toBe("V0 V1");
  });

  test("keeps an OuterRef on the outer row where both queries grew from one queryset", async () => {
    const { sql } = await built(
      "rows = Book.objects.filter(editor__age=1).values('id')\nrows.filter(Exists(rows.filter(editor__name=OuterRef('editor__name'))))",
    );
    expect(sql()).toContain("U1.name = (author.name)");
  });
});

describe("a NOT across a to-many relation", () => {
  test.each([
    ["reviews__stars=1", "book", "(U0) U1", "U1.book_id = (book.id)"],
    ["editor__books__pages=1", "book (?author)", "(U0) (U1) U2 U3", "U2.author_id = (book.editor_id)"],
    ["reviews__stars=None", "book", "U0 ?U1", "U0.id = (book.id)"],
  ])("cuts %s into %j and %j", async (keyword, outer, inner, link) => {
    const { query, sql } = await built(`Book.objects.exclude(${keyword})`);
    expect([tables(query), tables(subqueryOf(query))]).toEqual([outer, inner]);
    expect(sql()).toContain(link);
  });
});

describe("merged", () => {
  test.each([
    ["editor__age=1", "OR", "editor__name='a'", "book author"],
    ["editor__age=1", "OR", "pages=1", "book ?author"],
    ["editor__age=1", "OR", "reviews__stars=1", "book ?author ?review"],
    ["reviews__stars=1", "AND", "reviews__stars=2", "book review ?T3"],
  ] as const)("%s %s %s has the tables %j", async (left, connector, right, expected) => {
    const first = await built(`Book.objects.filter(${left})`);
    const second = await built(`Book.objects.filter(${right})`);
    expect(tables(merged(first.query, connector, second.query))).toBe(expected);
  });
});
