// What real Django sends for whole deletions is recorded in test/recorded/theatre. These tests take each stage alone.
import { describe, expect, test } from "vitest";
import { keyOf, newRow, type Row } from "../../../server/src/orm/fetch/row";
import { newQuery } from "../../../server/src/orm/query/query";
import type { Field } from "../../../server/src/orm/schema/field";
import type { Finding } from "../../../server/src/orm/writes/deletion/findings";
import { tableOrder } from "../../../server/src/orm/writes/deletion/order";
import { type Edge, edgesFrom } from "../../../server/src/orm/writes/deletion/plan";
import { schedule } from "../../../server/src/orm/writes/deletion/schedule";
import { answer } from "../querysets/shop";
import { declare, MODEL_IMPORTS } from "./schemas";

const { model } = declare(`
class Tag(Model):
    content_type = ForeignKey(ContentType, CASCADE)
    object_id = IntegerField()
class Place(Model):
    tags = GenericRelation(Tag)
class Road(Model):
    start = ForeignKey(Place, CASCADE, related_name="out")
    end = ForeignKey(Place, CASCADE, related_name="into")
class Inn(Place):
    code = IntegerField(unique=True)
class Room(Model):
    inn = ForeignKey(Inn, CASCADE, to_field="code")
class Suite(Room):
    class Meta:
        proxy = True
class Guest(Model):
    room = ForeignKey(Room, SET_NULL, null=True)
    last = ForeignKey(Room, SET_DEFAULT, default=1, related_name="+")
    wish = ForeignKey(Room, DO_NOTHING, related_name="+")
class Lease(Model):
    room = ForeignKey(Room, PROTECT)
`);

const nameOf = (field: Field): string => `${field.model.name}.${field.name}`;

function edgeText(edge: Edge): string {
  switch (edge.kind) {
    case "parent":
      return `parent ${edge.model.name}`;
    case "fetch":
      return `fetch ${edge.columns?.join() ?? "*"} by ${nameOf(edge.key)} for ${edge.rule.kind}`;
    case "delete":
      return `delete by ${edge.keys.map(nameOf).join(" or ")}`;
    case "generic":
      return `${edge.fetches ? "fetch" : "delete"} ${edge.relation.name}`;
    default:
      return `${edge.kind} ${nameOf(edge.key)}`;
  }
}

describe("from a model to its edges", () => {
  const plan = (name: string, watched = "", keepParents = false): string[] =>
    edgesFrom(model(name), (each) => each.name === watched, keepParents).map(edgeText);

  test("unfetched deletes come after the fetches, and one serves all of a model's keys", () =>
    expect(plan("Place")).toEqual([
      "fetch id,code by Inn.place_ptr for CASCADE",
      "delete by Road.start or Road.end",
      "delete tags",
    ]));

  test("a receiver has its rows fetched whole", () => {
    expect(plan("Place", "Road").slice(0, 2)).toEqual([
      "fetch * by Road.start for CASCADE",
      "fetch * by Road.end for CASCADE",
    ]);
    expect(plan("Place", "Tag").at(-1)).toBe("fetch tags");
  });

  test("a child starts with its parent, and takes over the keys to it", () =>
    expect(plan("Inn")).toEqual([
      "parent Place",
      "fetch id by Room.inn for CASCADE",
      "delete by Road.start or Road.end",
      "delete tags",
    ]));

  test("keep_parents drops both", () =>
    expect(plan("Inn", "", true)).toEqual(["fetch id by Room.inn for CASCADE", "delete tags"]));

  test("only a constant is set without a fetch", () =>
    expect(plan("Room")).toEqual([
      "update Guest.room",
      "fetch  by Guest.last for SET",
      "fetch  by Lease.room for PROTECT",
    ]));
});

test.each([
  ["Place Road Room", "", "Place Road Room"],
  ["Place Road Room", "Road<Place", "Road Room Place"],
  ["Place Road Room", "Road<Place Room<Road", "Room Road Place"],
  ["Place Road Room Guest", "Road<Place Place<Room", "Road Guest Place Room"],
  ["Place Suite Road Room", "Room<Road", "Place Suite Road Room"],
  ["Place Road Room", "Road<Place Room<Room", "Place Road Room"],
  ["Place Road Room", "Road<Place Room<Road Road<Room", "Place Road Room"],
])("tables found as %s, with [%s], go as %s", (found, pairs, expected) => {
  const precedences = Array.from(pairs.matchAll(/(\w+)<(\w+)/g), ([, first = "", then = ""]) => ({
    first: model(first),
    then: model(then),
  }));
  const order = tableOrder(found.split(" ").map(model), precedences);
  expect(order.map(({ name }) => name).join(" ")).toBe(expected);
});

describe("from findings to actions", () => {
  const rows = (name: string, ...keys: number[]): Row[] =>
    keys.map((key) => newRow(model(name), [["id", BigInt(key)]]));
  const actions = (...findings: Finding[]): string[] =>
    schedule(findings).map((action) =>
      "rows" in action
        ? `${action.kind} ${action.rows.flatMap((row) => keyOf(row) as bigint[]).join()}`
        : `${action.kind} ${action.query.model.name}`,
    );
  const key = model("Guest").field("last") as Field;

  test("signals enclose the writes, and fetched rows go last", () =>
    expect(
      actions(
        { kind: "rows", model: model("Place"), rows: rows("Place", 10, 9) },
        {
          kind: "rows",
          model: model("Room"),
          rows: rows("Room", 5),
          precedence: { first: model("Room"), then: model("Place") },
        },
        { kind: "assignment", key, value: 1n, rows: rows("Guest", 1) },
        { kind: "query", query: newQuery(model("Road")) },
      ),
    ).toEqual([
      "pre_delete 5",
      "pre_delete 9,10",
      "delete Road",
      "update Guest",
      "delete Room",
      "post_delete 5",
      "delete Place",
      "post_delete 10,9",
    ]));

  test("assignments of one value share a statement for each hundred rows", () => {
    const assign = (value: bigint, ...keys: number[]): Finding => ({
      kind: "assignment",
      key,
      value,
      rows: rows("Guest", ...keys),
    });
    expect(actions(assign(1n, 1), assign(1n, 2))).toHaveLength(1);
    expect(actions(assign(1n, 1), assign(2n, 2))).toHaveLength(2);
    expect(actions(assign(1n, ...Array(101).keys()))).toHaveLength(2);
  });
});

test.each([`parent = ForeignKey("self", CASCADE)`, `replies = GenericRelation("self")`])(
  "without rows, a search still ends on %s",
  (relation) => {
    const { statements, assumed } = answer({
      "shop/models.py": `${MODEL_IMPORTS}
class Post(Model):
    content_type = ForeignKey(ContentType, CASCADE)
    object_id = IntegerField()
    ${relation}`,
      "shop/views.py": "from shop.models import Post\nPost.objects.all().del$0ete()",
    });
    expect(statements.map((sql) => sql.startsWith("DELETE"))).toEqual([false, false, true]);
    expect(assumed).not.toBe("");
  },
);
