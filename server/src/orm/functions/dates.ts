import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { type Connection, currentZone } from "../connection";
import type { Temporal } from "../dialects/dialect";
import { call } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { contains } from "../expressions/traverse";
import { requireType } from "../expressions/types";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import type { Declaration } from "./declaration";
import { argument } from "./spelling";

export const DATE_PARTS = ["year", "iso_year", "quarter", "month", "week", "week_day", "iso_week_day", "day"] as const;
export const TIME_PARTS = ["hour", "minute", "second"] as const;

const among = (units: readonly string[], node: Call): boolean => units.includes(node.word ?? "");
const isPlainDate = (type: FieldType): boolean => type.kind === "DateField" && !type.subclasses?.length;
const isOuter = (node: Expr): boolean => contains(node, ({ kind }) => kind === "outer");

function temporalKind(type: FieldType): Temporal | undefined {
  if (isA(type, "DateTimeField")) return "datetime";
  if (isA(type, "DateField")) return "date";
  return isA(type, "TimeField") ? "time" : undefined;
}

function subjectType(node: Call): FieldType {
  const subject = argument(node);
  const type = requireType(subject);
  if (type === types.UNTYPED && subject.kind !== "raw") {
    throw new Undecidable(`${node.definition.name} is given a value whose type is not known`);
  }
  return type;
}

function refuse(exception: string, node: Call, problem: string): never {
  throw new Raised(exception, `${node.definition.name} ${problem}.`, node.span);
}

const zoneName = (node: Call, connection: Connection): string | null =>
  connection.useTz ? (node.zone ?? currentZone(connection)).name : null;

/** The zone that the subject is moved to first. Only a datetime has one. */
function subjectZone(node: Call, connection: Connection): string | null {
  const type = subjectType(node);
  if (isA(type, "DateTimeField")) return zoneName(node, connection);
  return node.zone ? refuse("ValueError", node, `takes \`tzinfo\` with a datetime only, not a ${type.kind}`) : null;
}

export const EXTRACT: FunctionDefinition = {
  name: "Extract",
  type: types.INTEGER,
  bound(node) {
    if (isOuter(argument(node))) return node;
    const type = subjectType(node);
    const isDuration = isA(type, "DurationField");
    if (!isDuration && !temporalKind(type)) {
      refuse("ValueError", node, `needs a date, a time or a duration, not a ${type.kind}`);
    }
    const lacksPart = isDuration
      ? among(DATE_PARTS, node) && node.word !== "day"
      : isPlainDate(type) && among(TIME_PARTS, node);
    return lacksPart ? refuse("ValueError", node, `finds no ${node.word ?? ""} in a ${type.kind}`) : node;
  },
  write(node, writer) {
    const { connection, dialect } = writer;
    const subject = writer.write(argument(node));
    const [type, zone] = [subjectType(node), subjectZone(node, connection)];
    if (isA(type, "DurationField") && (dialect.durationArithmetic ?? dialect.interval)) {
      refuse("ValueError", node, `can't take a duration on ${dialect.title}, which keeps it as a number`);
    }
    return dialect.extract(temporalKind(type) ?? "time", node.word ?? "", subject, zone, connection);
  },
};

function checkTruncation(node: Call): Call {
  if (argument(node).kind === "outer") {
    refuse("AttributeError", node, "needs to know its argument's type. Wrap the OuterRef in an ExpressionWrapper");
  }
  const type = subjectType(node);
  const from = temporalKind(type) ?? refuse("TypeError", node, `needs a date or a time, not a ${type.kind}`);
  const result = requireType(node);
  const to = temporalKind(result) ?? refuse("ValueError", node, `gives a date or a time, not a ${result.kind}`);
  const missingUnits = from === "time" ? [...DATE_PARTS, "date"] : [...TIME_PARTS, "time"];
  if ((from === "time" || isPlainDate(type)) && (to === "datetime" || among(missingUnits, node))) {
    refuse(
      "ValueError",
      node,
      `can't cut a ${type.kind} to ${to === "datetime" ? "a datetime" : `the ${node.word ?? ""}`}`,
    );
  }
  return node;
}

/** The database answers in wall time, so the zone is put back on. */
function readTruncated(node: Call, connection: Connection): (cell: Datum) => Datum {
  const kind = temporalKind(requireType(node));
  return (cell) => {
    if (!(cell instanceof DateTime)) return cell;
    if (kind !== "datetime") return kind === "date" ? cell.date : cell.time;
    return connection.useTz ? cell.withZone(node.zone ?? connection.activeZone) : cell;
  };
}

export const TRUNC: FunctionDefinition = {
  name: "Trunc",
  bases: ["TruncBase"],
  bound: checkTruncation,
  read: readTruncated,
  write(node, writer) {
    const subject = writer.write(argument(node));
    const zone = subjectZone(node, writer.connection);
    const kind = temporalKind(requireType(node)) ?? refuse("ValueError", node, "gives a date or a time only");
    return writer.dialect.truncate(kind, node.word ?? "", subject, zone, writer.connection);
  },
};

function partOfDateTime(name: string, kind: "date" | "time", type: FieldType): FunctionDefinition {
  return {
    ...TRUNC,
    name,
    type,
    write: (node, writer) =>
      writer.dialect.partOf(kind, writer.write(argument(node)), zoneName(node, writer.connection), writer.connection),
  };
}

const title = (unit: string): string => unit.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());

/** The classes that have their unit built in, by that unit. */
export const EXTRACTS: ReadonlyMap<string, FunctionDefinition> = new Map(
  [...DATE_PARTS, ...TIME_PARTS].map((unit) => [
    unit,
    { ...EXTRACT, name: `Extract${title(unit)}`, bases: ["Extract"] },
  ]),
);

export const TRUNCS: ReadonlyMap<string, FunctionDefinition> = new Map([
  ...["year", "quarter", "month", "week", "day", ...TIME_PARTS].map(
    (unit) => [unit, { ...TRUNC, name: `Trunc${title(unit)}` }] as const,
  ),
  ["date", partOfDateTime("TruncDate", "date", types.DATE)],
  ["time", partOfDateTime("TruncTime", "time", types.TIME)],
]);

export const extract = (subject: Expr, unit: string): Call =>
  call(EXTRACTS.get(unit) ?? EXTRACT, [subject], { word: unit });

export const truncate = (subject: Expr, unit: string, rest?: Partial<Call>): Call =>
  call(TRUNCS.get(unit) ?? TRUNC, [subject], { word: unit, ...rest });

const NOW: Declaration = {
  name: "Now",
  type: types.DATETIME,
  template: "CURRENT_TIMESTAMP",
  on: {
    sqlite: { template: "STRFTIME('%%%%Y-%%%%m-%%%%d %%%%H:%%%%M:%%%%f', 'NOW')" },
    postgresql: { template: "STATEMENT_TIMESTAMP()" },
    mysql: { template: "CURRENT_TIMESTAMP(6)" },
    oracle: { template: "LOCALTIMESTAMP" },
  },
};

/** Apart from the families of `Extract` and `Trunc`, whose classes extend each other. */
export const DATE_FUNCTIONS: readonly Declaration[] = [NOW];
