// What the stand-ins send is recorded in test/recorded/libraries. These tests are about their edges.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { ROOT } from "../../support/build";
import { type Files, SETTINGS, writeProject } from "../../support/project";
import { Asking } from "../analysis/asking";

const PRESS = path.join(ROOT, "test/recorded/libraries");
const IMPORTS = `from django.contrib.auth.models import User
from guardian.shortcuts import *
${["guarded", "historical", "mixed", "softly", "tagged", "trees", "utilities"].map((name) => `from press.models.${name} import *`).join("\n")}
`;

const asking = new Asking();
const parent = mkdtempSync(path.join(tmpdir(), "querysight-"));
afterAll(() => rmSync(parent, { recursive: true, force: true }));

const answerTo = (code: string, root = PRESS, imports = IMPORTS) =>
  explain(...asking.about(imports + code, { run: "never", findings: "listed" }, root));

describe("what a stand-in doesn't cover is said, and is no error", () => {
  test.for([
    ["Folder.add_root(name='a')", "django-treebeard's `add_root()`"],
    ["Folder.objects.get(pk=1).delete()", "django-treebeard's `delete()`"],
    ["Genre.objects.get(pk=1).move_to(None)", "django-mptt's `move_to()`"],
    ["Photo.objects.get(pk=1).tags.similar_objects()", "django-taggit's `similar_objects()`"],
    ["User.objects.get(pk=1).add_obj_perm('view_report', Report(pk=1))", "django-guardian's `add_obj_perm()`"],
    ["get_users_with_perms(Report.objects.get(pk=1), attach_perms=True)", "django-guardian's `attach_perms`"],
    ["assign_perm('view_report', User(pk=1), Report.objects.all())", "django-guardian's work on many objects"],
    ["Genre.objects.create(name='a')", "what django-mptt does to place a node"],
  ] as const)("%s", async ([code, words]) => {
    const answer = await answerTo(code);
    expect(answer?.status).not.toBe("error");
    expect(answer?.status === "unknown" ? answer.reason : answer?.assumptions.join()).toContain(words);
  });
});

describe("a call that the real library refuses is refused", () => {
  test.for([
    ["Photo(title='Unsaved').tags.all()", "ValueError"],
    ["Outlet.objects.select_subclasses('nothing')", "ValueError"],
    ["Contract.history.most_recent()", "TypeError"],
    ["Job.objects.filter(Printing___nothing=1)", "FieldError"],
  ] as const)("%s", async ([code, type]) => {
    expect(await answerTo(code)).toMatchObject({ status: "error", error: { type } });
  });
});

describe("sound code has no finding", () => {
  test.for([
    "Job.objects.filter(Printing___copies__gt=20)",
    "Job.objects.order_by('-Printing___copies')",
    "Photo.tags.most_common()",
    "Photo(pk=1).tags.most_common()",
  ])("%s", async (code) => {
    expect(await answerTo(code)).toMatchObject({ status: "ok", findings: [] });
  });
});

describe("which code stands for a library", () => {
  const STAMPED = `from django.db import models
from model_utils.models import TimeStampedModel
class Book(TimeStampedModel):
    pass
`;
  const books = (files: Files) =>
    answerTo(
      "Book.objects.all()",
      writeProject(parent, { "shop/models.py": STAMPED, ...files }),
      "from shop.models import Book\n",
    );
  const selecting = (column: string) => ({ statements: [{ sql: expect.stringContaining(`"${column}"`) as string }] });

  test("the stand-in, for a library that is no app", async () => {
    expect(await books({})).toMatchObject({ ...selecting("modified"), assumptions: [] });
  });

  test("the project's own package of that name", async () => {
    const answer = await books({
      "config/settings.py": SETTINGS.replace(`"shop"`, `"shop", "model_utils"`),
      "model_utils/__init__.py": "",
      "model_utils/models.py": `from django.db import models
class TimeStampedModel(models.Model):
    touched = models.DateField()
    class Meta:
        abstract = True
`,
    });
    expect(answer).toMatchObject(selecting("touched"));
  });

  test("a release that wasn't recorded is assumed to send the same", async () => {
    expect(await books({ "requirements.txt": "Django~=5.2.0\ndjango-model-utils==3.0.0\n" })).toMatchObject({
      assumed: [{ kind: "libraryVersion" }],
    });
  });
});
