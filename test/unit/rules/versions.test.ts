import { expect, test } from "vitest";
import { PRELUDE } from "../../support/bookshop";
import { check } from "./check";

test("an error that the project's own Django may not raise names both versions", async () => {
  const messages = async (source: string, djangoVersion: string) =>
    (await check(source, PRELUDE, { djangoVersion })).map(({ message }) => message);
  const unsaved = "Book.objects.filter(authors=Author())";
  expect(await messages(unsaved, "4.2")).toEqual([expect.stringContaining("Django 5.2; the project's 4.2 may accept")]);
  expect(await messages(unsaved, "5.2")).toEqual([expect.not.stringContaining("may accept")]);
  expect(await messages("Book.objects.filter(titel=1)", "4.2")).toEqual([expect.not.stringContaining("may accept")]);
});

test.for([
  ["Book.objects.filter(authors=Author())", "information"],
  ["from django.contrib.auth.models import User\nUser.objects.make_random_password()", "hint"],
  ["Book.objects.filter(titel=1)", "error"],
  ["def show(rows, page): ...\nshow(Book.objects.all())", "error"],
])("on a Django that isn't followed, %s has the level %s", async ([source = "", severity]) => {
  expect(await check(source, PRELUDE, { djangoVersion: "4.2" })).toMatchObject([{ severity }]);
});
