import { EXTRACT, EXTRACTS, TRUNC, TRUNCS } from "../../../orm/functions/dates";
import { assumed, type Call, type Instance, Unknown, type Value } from "../../../python";
import { assign, read } from "../objects";
import { type Arguments, SUBJECT } from "./arguments";
import { functionClass, type FunctionEntry } from "./classes";
import { TRANSFORM } from "./func";

/** A setting of the function that isn't known is taken to be the usual one. */
function orUsual({ dj }: Arguments, value: Value, usual: Value, meaning: string): Value {
  if (!(value instanceof Unknown)) return value;
  dj.py.assume(assumed("usualArgument", value.text, meaning));
  return usual;
}

function zoneOf(given: Arguments, tzinfo: Value): Value {
  if (typeof tzinfo === "string" && given.dj.settings.useTz) {
    throw given.refusal("AttributeError", `takes a zone as \`tzinfo\`, not its name. Write ZoneInfo("${tzinfo}")`, [
      2,
      "tzinfo",
    ]);
  }
  return orUsual(given, tzinfo, null, "the current time zone");
}

const unitOf = (given: Arguments, unit: Value): Value => orUsual(given, unit, "day", '"day"');

const EXTRACTING: FunctionEntry = {
  definition: EXTRACT,
  bases: TRANSFORM,
  word: "lookup_name",
  members: { lookup_name: null, tzinfo: null },
  construct(given, self) {
    const [subject, unit = null, tzinfo = null, extra] = given.call.bind("expression", "lookup_name?", "tzinfo?", "**");
    const part = read(given.dj, self, "lookup_name") ?? unit;
    if (part === null) throw given.refusal("ValueError", 'needs the part to extract, such as "year"');
    assign(self, { lookup_name: unitOf(given, part), tzinfo: zoneOf(given, tzinfo) });
    return given.onward([given.reference(subject, SUBJECT)], extra);
  },
};

function truncated(given: Arguments, self: Instance, subject: Value, tzinfo: Value, extra: Map<string, Value>): Call {
  assign(self, { tzinfo: zoneOf(given, tzinfo) });
  return given.onward([given.reference(subject, SUBJECT)], extra);
}

const TRUNCATING: FunctionEntry = {
  definition: { ...TRUNC, name: "TruncBase", bases: [] },
  bases: TRANSFORM,
  word: "kind",
  members: { kind: null, tzinfo: null },
  construct(given, self) {
    const [subject, output = null, tzinfo = null, extra] = given.call.bind(
      "expression",
      "output_field?",
      "tzinfo?",
      "**",
    );
    return truncated(given, self, subject, tzinfo, extra.set("output_field", output));
  },
};

const truncation: Pick<FunctionEntry, "bases" | "word"> = {
  bases: (dj) => [functionClass(dj, TRUNCATING)],
  word: "kind",
};

export const DATE_FAMILIES: readonly FunctionEntry[] = [
  EXTRACTING,
  ...Array.from(EXTRACTS, ([unit, definition]): FunctionEntry => ({
    definition,
    bases: (dj) => [functionClass(dj, EXTRACTING)],
    word: "lookup_name",
    members: { lookup_name: unit },
  })),
  TRUNCATING,
  ...Array.from(TRUNCS, ([kind, definition]): FunctionEntry => ({
    ...truncation,
    definition,
    members: { kind, ...((kind === "date" || kind === "time") && { lookup_name: kind }) },
  })),
  {
    ...truncation,
    definition: TRUNC,
    construct(given, self) {
      const [subject, kind, output = null, tzinfo = null, extra] = given.call.bind(
        "expression",
        "kind",
        "output_field?",
        "tzinfo?",
        "**",
      );
      assign(self, { kind: unitOf(given, kind) });
      return truncated(given, self, subject, tzinfo, extra.set("output_field", output).set("tzinfo", tzinfo));
    },
  },
];
