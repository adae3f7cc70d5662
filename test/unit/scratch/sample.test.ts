import { describe, expect, test } from "vitest";
import { DateTime } from "../../../server/src/values/datetime";
import { temporaryFolder } from "../../support/build";
import { SETTINGS, writeProject } from "../../support/project";
import { Lab, rowsOf, scratchForTest, VENDORS } from "./lab";

const MODELS = `
import json
from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q

class PackedField(models.TextField):
    def from_db_value(self, value, expression, connection):
        return json.loads(value)

class HardwareField(models.Field):
    def db_type(self, connection):
        return "macaddr"

class Team(models.Model):
    name = models.CharField(max_length=3, unique=True)
    captain = models.OneToOneField("Member", models.PROTECT, related_name="leads")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="units")

class Member(models.Model):
    full_name = models.CharField(max_length=60)
    email = models.EmailField(unique=True)
    badge = models.CharField(max_length=7, validators=[RegexValidator(r"^[A-Z]{2}-\\d{4}$")])
    shirt = models.IntegerField(validators=[MinValueValidator(100), MaxValueValidator(110)])
    role = models.CharField(max_length=5, choices=[("back", "Back"), ("wing", "Wing")])
    team = models.ForeignKey(Team, models.CASCADE, related_name="members")
    friends = models.ManyToManyField("self")
    facts = models.JSONField(null=True)
    packed = PackedField()
    notes = GenericRelation("Note")

class Coach(Member):
    licence = models.UUIDField()
    drills = models.JSONField(default=list)

class Match(models.Model):
    team = models.ForeignKey(Team, models.CASCADE, related_name="matches")
    starts = models.DateTimeField()
    whistle = models.DateTimeField(null=True)
    goals = models.PositiveSmallIntegerField()
    fee = models.DecimalField(max_digits=3, decimal_places=2)
    is_final = models.BooleanField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(whistle__gt=F("starts")), name="ends_later"),
            models.CheckConstraint(condition=Q(goals__in=[0, 50]) | Q(goals__range=(70, 90)), name="odd_scores"),
            models.UniqueConstraint(fields=["team", "starts"], condition=Q(is_final=True), name="one_final"),
        ]

class Camera(models.Model):
    hardware = HardwareField()
    name = models.CharField(max_length=20, db_collation="natural_sort", unique=True)

class Topic(models.Model):
    parent = models.ForeignKey("self", models.CASCADE, null=True)
    lft = models.PositiveIntegerField()
    rght = models.PositiveIntegerField()
    tree_id = models.PositiveIntegerField()
    level = models.PositiveIntegerField()

class Note(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    object_id = models.IntegerField()
    subject = GenericForeignKey()
    text = models.TextField()
`;

const files = {
  "shop/models.py": MODELS,
  "config/settings.py": SETTINGS.replace('"shop"', '"django.contrib.contenttypes", "shop"'),
};
const root = writeProject(temporaryFolder(), files);
const lab = new Lab(root, scratchForTest());
const spare = scratchForTest();
const otherRun = new Lab(root, spare);
const column = (model: string, field: string) => lab.rows(`${model}.objects.order_by("pk").values_list("${field}")`);

describe("the usual rows", () => {
  test.each(["Team", "Member", "Coach", "Match", "Note", "Member.friends.through"])(
    "of %s fit their table, and are the same on another run and on PostgreSQL",
    async (model) => {
      const query = `${model}.objects.order_by("pk")${/^(Member|Coach)$/.test(model) ? '.defer("facts")' : ""}`;
      const answer = await lab.explain(query);
      expect([answer.run, answer.problems]).toEqual([{ kind: "sample" }, []]);
      expect(rowsOf(answer).length).toBeGreaterThan(3);
      expect(await otherRun.rows(query)).toEqual(rowsOf(answer));
      expect(await lab.rows(query, { vendor: "postgresql" })).toEqual(rowsOf(answer));
    },
  );

  test.each(VENDORS)(
    "suit a column type of the user's own, and do without an unknown collation, on %s",
    async (vendor) => {
      const answer = await lab.explain(`Camera.objects.order_by("pk")`, { vendor });
      expect(rowsOf(answer)[0]).toBe("1|00:00:5e:00:53:01|Aurora");
      expect(answer.problems).toEqual([expect.stringContaining("The collation `natural_sort` is left out")]);
    },
  );

  test("suit the names of their fields", async () => {
    expect((await lab.rows(`Member.objects.values_list("full_name", "email")`))[0]).toBe(
      "Alice Meyer|alice@example.com",
    );
  });

  test("honour choices and validators", async () => {
    expect(new Set(await column("Member", "role"))).toEqual(new Set(["back", "wing"]));
    for (const badge of await column("Member", "badge")) expect(badge).toMatch(/^[A-Z]{2}-\d{4}$/);
    for (const shirt of await column("Member", "shirt")) expect(shirt).toMatch(/^1(0\d|10)$/);
  });

  test("are lists in a JSON field whose default is one", async () => {
    const drills = await column("Coach", "drills");
    expect(drills.length).toBeGreaterThan(1);
    for (const each of drills) expect(each).toMatch(/^\[/);
  });

  test("refer to rows that exist, around a cycle too", async () => {
    expect(await lab.rows(`Team.objects.values_list("captain__team__name")`)).toHaveLength(
      (await column("Team", "pk")).length,
    );
    expect(await lab.rows(`Member.objects.values_list("team__captain__email")`)).toHaveLength(8);
    expect(await lab.rows(`Member.objects.aggregate(Count("notes"))`)).toEqual(["4"]);
    expect(await lab.rows(`Coach.objects.aggregate(Count("notes"))`)).toEqual(["4"]);
  });

  test("keep a tree's columns in step with its parents", async () => {
    const rows = await lab.rows(
      `Topic.objects.order_by("tree_id", "lft").values_list("pk", "parent", "lft", "rght", "level")`,
    );
    expect(rows.join(" ")).toBe(
      "1|None|1|14|0 2|1|2|9|1 4|2|3|6|2 6|4|4|5|3 5|2|7|8|2 3|1|10|13|1 8|3|11|12|2 7|None|1|2|0",
    );
  });

  test("have parents with none, one and several children", async () => {
    const counts = await lab.rows(`Team.objects.annotate(n=Count("matches")).values_list("n")`);
    expect(counts).toEqual(expect.arrayContaining(["0", "1", "3"]));
  });

  test("have NULLs, and instants at which time zones matter", async () => {
    expect(await column("Match", "whistle")).toContain("None");
    expect(await column("Match", "starts")).toEqual(
      expect.arrayContaining([
        "2024-11-05 11:30:00.250000+00:00", // half an hour ago
        "2024-11-03 23:15:00+00:00", // just after midnight in Berlin
        "2023-12-31 23:30:00+00:00", // next year in Berlin
        "2024-10-27 01:20:00+00:00", // the repeated hour
        "2024-03-31 01:20:00+00:00", // just after the skipped one
      ]),
    );
  });

  test("follow the clock", async () => {
    const rows = await lab.rows(`Match.objects.values_list("starts")`, {
      now: DateTime.fromIso("2031-02-03T10:04:00Z"),
    });
    expect(rows[0]).toBe("2031-02-03 09:30:00.250000+00:00");
  });
});

describe("a query", () => {
  test.each([
    `Member.objects.filter(full_name__startswith="Zed", full_name__icontains="quill", shirt=107)`,
    `Member.objects.filter(pk=4711, team__parent__parent__name="XYZ")`,
    `Member.objects.filter(pk=1, friends__isnull=True, coach__isnull=True)`,
    `Member.objects.filter(full_name__regex=r"^Q\\d{3}$", notes__text="Injured")`,
    `Member.objects.filter(facts__kit__0__colour="red", facts__has_key="boots")`,
    `Coach.objects.filter(email="new@example.org").exclude(friends__role="back")`,
    `Team.objects.annotate(n=Count("matches", filter=Q(matches__goals=88))).filter(n=12)`,
    `Team.objects.filter(Exists(Match.objects.filter(team=OuterRef("pk"), starts__year=1999, starts__month=2)))`,
    `Team.objects.filter(pk__in=Member.objects.filter(full_name="Zed").values("team"), matches__isnull=True)`,
    `Match.objects.values("is_final").annotate(total=Sum("goals")).filter(total__gt=1500)`,
    `Match.objects.filter(whistle__gt=F("starts") + dt.timedelta(days=400), starts__date=dt.date(1960, 1, 1))`,
    `Match.objects.filter(Q(pk__isnull=True) | Q(goals=F("team__captain__shirt") - 30))`,
    `Match.objects.filter(goals=77)[20:25]`,
    `Match.objects.filter(goals=71).intersection(Match.objects.filter(fee=9))`,
    `Match.objects.filter(starts__gte=since, starts__lt=until, team__name__icontains=term).exclude(pk=key)`,
  ])("%s has rows", async (query) => {
    const answer = await lab.explain(query);
    expect(rowsOf(answer)).not.toEqual([]);
    expect(answer.problems).toEqual([]);
  });

  test.each([
    `Member.objects.filter(role="keeper")`,
    `Member.objects.filter(shirt=5)`,
    `Match.objects.filter(goals=60)`,
    `Match.objects.filter(goals__gt=80, goals__lt=75)`,
  ])("%s has none, as no valid row could match", async (query) => {
    expect(await lab.rows(query)).toEqual([]);
  });

  test("gets the same rows on both databases", async () => {
    const query = `Match.objects.filter(Q(goals__gt=85) | Q(team__name="XYZ"), fee__lt=1).order_by("pk")`;
    expect(await lab.rows(query, { vendor: "postgresql" })).toEqual(await lab.rows(query));
  });

  test("gets rows on both sides of its boundary", async () => {
    const query = `found = Match.objects.filter(fee__gt=9.5).first()\nMatch.objects.values_list("fee", Value(found.pk))`;
    const fees = (await lab.rows(query)).map((row) => row.split("|")[0]);
    expect(fees).toEqual(expect.arrayContaining(["9.50", "9.60"]));
  });

  test("finds a value, a null and nothing at a JSON key", async () => {
    const facts = await lab.rows(`Member.objects.values_list("facts__kit", "facts")`);
    expect(facts).toEqual(
      expect.arrayContaining(
        [/^7\|/, /'kit': None/, /^None\|\{(?!.*kit)/].map((each) => expect.stringMatching(each) as string),
      ),
    );
  });

  test.each(["role='back'", "full_name='Zed'", "team=key"])("that gets %s finds exactly one", async (lookup) => {
    expect(await lab.rows(`Member.objects.get(${lookup})`)).toHaveLength(1);
  });

  test("isn't blamed for an error that the made-up rows cause", async () => {
    const answer = await lab.explain(`Member.objects.values(n=Cast("full_name", IntegerField()))`, {
      vendor: "postgresql",
    });
    expect([answer.status, answer.problems]).toEqual([
      "ok",
      [expect.stringMatching(/made-up values it raises DataError/)],
    ]);
  });

  test("leaves no rows for the next", async () => {
    await lab.rows(`Team.objects.filter(name="XYZ")`);
    expect(await column("Team", "name")).not.toContain("XYZ");
  });

  test("builds only the tables that it reads", async () => {
    const fresh = new Lab(writeProject(root, files), spare);
    await fresh.rows(`Member.objects.filter(team__name="XYZ")`);
    const tables = await fresh.rows(
      `Note.objects.raw("SELECT name AS id FROM sqlite_master WHERE type = 'table' AND name LIKE 'shop%%'")`,
    );
    expect(tables.sort()).toEqual(["shop_member", "shop_team"]);
  });

  test("with a long list of values has rows", async () => {
    expect(await lab.rows("Member.objects.filter(pk__in=list(range(5000, 15000)))")).not.toEqual([]);
  });
});
