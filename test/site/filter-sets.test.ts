import path from "node:path";
import { expect, test } from "vitest";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { ENVIRONMENT, LIBRARY } from "../support/site";

const SOURCE = `from django_filters import FilterSet
from .filters import BookFilter
from .models import Book

MADE = []

class Counting(FilterSet):
    @classmethod
    def get_filters(cls):
        MADE.append(cls.__name__)
        return super().get_filters()

class Titles(Counting):
    class Meta:
        model = Book
        fields = {"title": ["exact", "icontains"]}

class Trimmed(BookFilter):
    pass

del Trimmed.base_filters["year"]
`;

test("a filter set makes its filters once, when they are first read", async () => {
  const [workspace, file] = [new Workspace(LIBRARY), path.join(LIBRARY, "lending/more_filters.py")];
  workspace.edit(file, SOURCE);
  const { py } = (await workspace.project(file, { environment: ENVIRONMENT })).django;
  const named = (name: string): ReturnType<typeof py.importName> => py.importName(`lending.more_filters.${name}`);
  const filtersOf = (name: string): unknown => py.iterate(py.getAttribute(named(name), "base_filters"));
  const timesMade = (): number => py.iterate(named("MADE")).filter((each) => each === "Titles").length;
  expect(timesMade()).toBe(0);
  expect(filtersOf("Titles")).toEqual(["title", "title__icontains"]);
  expect(filtersOf("Titles")).toHaveLength(2);
  expect(timesMade()).toBe(1);
  expect(filtersOf("Trimmed")).toEqual(["author", "genres", "title", "branch"]);
});
