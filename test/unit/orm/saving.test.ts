// What real Django sends for whole saves and updates is recorded in test/recorded. These tests take the plans alone.
import { expect, test } from "vitest";
import { type SaveConditions, decide, type Decision, tablesOf } from "../../../server/src/orm/writes/save-plan";
import { targetsOf } from "../../../server/src/orm/writes/update";
import { declare } from "./schemas";

test("a diamond's top is written once, by way of the first parent", () => {
  const { model } = declare(`
class Top(Model): pass
class Left(Top):
    left_top = OneToOneField(Top, CASCADE, parent_link=True)
class Right(Top):
    right_top = OneToOneField(Top, CASCADE, parent_link=True)
class Bottom(Left, Right): pass
class Alias(Bottom):
    class Meta:
        proxy = True
`);
  const tables = tablesOf(model("Alias"));
  expect(tables.map((table) => [table.model.name, ...table.path.map(({ field }) => field.name)])).toEqual([
    ["Top", "left_ptr", "left_top"],
    ["Left", "left_ptr"],
    ["Right", "right_ptr"],
    ["Bottom"],
  ]);
});

test("an update writes its own table first, and finds a second parent's rows by that parent's key", () => {
  const { model } = declare(`
class Lamp(Model):
    watts = IntegerField()
class Stand(Model):
    number = AutoField(primary_key=True)
    height = IntegerField()
class Spot(Lamp, Stand): pass
`);
  const changes = ["height", "watts"]
    .flatMap((name) => model("Spot").field(name) ?? [])
    .map((field) => ({ field, value: 1n }));
  const targets = targetsOf(model("Spot"), changes);
  expect(targets.map((each) => [each.model.name, each.key.name, each.changes.length])).toEqual([
    ["Spot", "lamp_ptr", 0],
    ["Stand", "number", 1],
    ["Lamp", "lamp_ptr", 1],
  ]);
});

const text = (decision: Decision): string =>
  typeof decision === "string" ? decision : `(${decision.send} ? ${text(decision.found)} : ${text(decision.absent)})`;

test.each<[Partial<SaveConditions>, string]>([
  [{}, "(update ? stored : insert)"],
  [{ isNew: true }, "insert"],
  [{ hasKey: false }, "insert"],
  [{ hasKey: false, demand: "update" }, "missingKey"],
  [{ demand: "fields" }, "(update ? stored : missingRow)"],
  [{ hasChanges: false }, "(select ? stored : insert)"],
  [{ hasChanges: false, demand: "update" }, "(select ? stored : missingRow)"],
  [{ hasChanges: false, demand: "fields" }, "stored"],
  [{ distrustsCounts: true }, "(select ? (update ? stored : (select ? stored : insert)) : insert)"],
  [{ distrustsCounts: true, demand: "update" }, "(update ? stored : missingRow)"],
])("%j decides on %s", (given, expected) => {
  const usual = { hasKey: true, isNew: false, demand: undefined, hasChanges: true, distrustsCounts: false };
  expect(text(decide({ ...usual, ...given }))).toBe(expected);
});
