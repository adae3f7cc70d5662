import type { Connection } from "../../orm/connection";
import { DIALECTS } from "../../orm/dialects/dialects";
import { type Expr, isExpr, type Lookup } from "../../orm/expressions/nodes";
import type { ResultColumn, Statement } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { valueType } from "../../orm/schema/relations";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { pythonStr } from "../../values/repr";
import { type TimeStep, type TimeZoneNote, VENDOR_NAMES } from "../answers";
import { expressionsIn } from "../../orm/query/parts";
import { listed } from "../report/words";
import { type Conversion, conversionOf, isDatetime, nameOf, sameClocks, wallTimeIn } from "./conversions";
import { mismatchAt, operandsOf } from "./mismatches";

const MOST_VALUES_PER_LOOKUP = 2;

/** What happens to one value between the table and Python. */
interface Flow {
  readonly subject: string;
  readonly steps: readonly TimeStep[];
}

function stored({ vendor, useTz, storageZone }: Connection): TimeStep {
  const { storage, temporalsAreText } = DIALECTS[vendor];
  if (storage.instantType) return { stage: "stored", nature: "instant", text: `stored as \`${storage.instantType}\`` };
  const form = temporalsAreText ? "text" : "time";
  const text = useTz ? `stored as ${storageZone.toString()} ${form}` : `stored as ${form} with no zone`;
  return { stage: "stored", nature: useTz && storageZone.fixedOffset !== undefined ? "instant" : "wall time", text };
}

function received({ useTz, storageZone, activeZone }: Connection): TimeStep {
  const zone = storageZone.toString();
  if (!useTz) return { stage: "python", nature: "wall time", text: `reaches Python naive, as ${zone} time` };
  const shown = sameClocks(activeZone, storageZone) ? "" : `, not in the current zone, ${activeZone.toString()}`;
  return { stage: "python", nature: "instant", text: `reaches Python in ${zone}${shown}` };
}

function computed({ zone, unit, gives }: Conversion, { vendor }: Connection): TimeStep {
  const isWhole = gives === "number" || unit === gives;
  const action = isWhole ? `takes its ${unit}` : `truncates it to the ${unit}`;
  const nature = gives === "date" ? "local date" : gives === "number" ? "local number" : "wall time";
  return { stage: "database", nature, text: `${VENDOR_NAMES[vendor]} ${action} in ${zone.toString()}` };
}

/** Django puts the zone back on a Trunc that is selected as it is. Inside anything else, it is read like a column. */
function receivedFrom(expression: Expr, wall: Conversion, connection: Connection): TimeStep {
  const isBare = (expression.kind === "selected" ? expression.source : expression) === wall.call;
  if (isBare) return { stage: "python", nature: "instant", text: `reaches Python in ${wall.zone.toString()}` };
  const label = DIALECTS[connection.vendor].storage.instantType
    ? "naive"
    : `labelled ${connection.storageZone.toString()}`;
  return { stage: "python", nature: "wall time", text: `reaches Python ${label}` };
}

function conversionSteps(conversion: Conversion, connection: Connection): TimeStep[] {
  return [...(conversion.operand.kind === "column" ? [stored(connection)] : []), computed(conversion, connection)];
}

function columnFlow({ name, type, expression }: ResultColumn, connection: Connection): Flow[] {
  if (!type || valueType(type).kind !== "DateTimeField") return [];
  const subject = `\`${name}\``;
  const wall = expression && wallTimeIn(expression, connection);
  if (wall) {
    return [{ subject, steps: [...conversionSteps(wall, connection), receivedFrom(expression, wall, connection)] }];
  }
  const isStored = !expression || expression.kind === "column";
  return [{ subject, steps: [...(isStored ? [stored(connection)] : []), received(connection)] }];
}

function sent(value: DateTime | Placeholder, { vendor, useTz, storageZone }: Connection): TimeStep {
  const { instantType, sendsDatetimesAsText } = DIALECTS[vendor].storage;
  if (!useTz) {
    const read = instantType ? `, and read as ${storageZone.toString()} time` : "";
    return { stage: "sent", nature: "wall time", text: `sent with no zone${read}` };
  }
  if (instantType) return { stage: "sent", nature: "instant", text: "sent with its offset" };
  const isMoved = value instanceof DateTime && value.offset !== value.astimezone(storageZone).offset;
  const moved = isMoved ? `, \`${value.astimezone(storageZone).withZone(undefined).toString()}\`` : "";
  return {
    stage: "sent",
    nature: "instant",
    text: `sent as ${storageZone.toString()} ${sendsDatetimesAsText ? "text" : "time"}${moved}`,
  };
}

/** None for a value that is no moment. */
function valueFlow(value: Param, connection: Connection): Flow[] {
  if (value instanceof Placeholder) return [{ subject: `\`${value.name}\``, steps: [sent(value, connection)] }];
  const moment = value instanceof CivilDate ? DateTime.of(value) : value;
  if (!(moment instanceof DateTime)) return [];
  const subject = `\`${pythonStr(value)}\``;
  if (moment.zone || !connection.useTz) return [{ subject, steps: [sent(moment, connection)] }];
  // Django takes `TIME_ZONE` here, whichever zone is active.
  const { defaultZone } = connection;
  const text = `${moment === value ? "naive, so taken as" : "a date, so taken as midnight in"} ${defaultZone.toString()} time`;
  return [
    {
      subject,
      steps: [{ stage: "python", nature: "wall time", text }, sent(moment.withZone(defaultZone), connection)],
    },
  ];
}

function parameterFlows({ left, right, keyword }: Lookup, connection: Connection): Flow[] {
  if (!isDatetime(left)) return [];
  return operandsOf(keyword?.operand ?? right)
    .flatMap((operand) =>
      operand.kind === "plain" || operand.kind === "value" ? valueFlow(operand.value, connection) : [],
    )
    .slice(0, MOST_VALUES_PER_LOOKUP);
}

/** A clock may give UTC text, whatever zone the stored text is in. */
function clockFlow(node: Expr, { vendor, storageZone }: Connection): Flow {
  const { clockIsUtcText } = DIALECTS[vendor];
  const isOff = clockIsUtcText && storageZone.fixedOffset !== 0;
  const text = `read from the database's clock${clockIsUtcText ? " as UTC text" : ""}${isOff ? `, though stored text is ${storageZone.toString()} time` : ""}`;
  return { subject: nameOf(node), steps: [{ stage: "database", nature: isOff ? "wall time" : "instant", text }] };
}

/** Django compares the column itself with a year's first and last instants, so that an index can serve. */
function yearBounds(node: Expr, connection: Connection): Conversion | undefined {
  if (node.kind !== "lookup" || isExpr(node.right) || !/^(exact|[gl]te?)$/.test(node.definition.name)) return undefined;
  const conversion = conversionOf(node.left, connection);
  return conversion?.gives === "number" && conversion.unit.endsWith("year") ? conversion : undefined;
}

function boundsFlow({ operand, unit, zone }: Conversion, connection: Connection): Flow {
  const text = `compared with the instants at which the ${unit} begins and ends in ${zone.toString()}`;
  const steps = operand.kind === "column" ? [stored(connection)] : [];
  return { subject: nameOf(operand), steps: [...steps, { stage: "database", nature: "instant", text }] };
}

function flowsOf({ columns = [], stores = [] }: Statement, nodes: readonly Expr[], connection: Connection): Flow[] {
  const told = new Set(columns.map(({ expression }) => expression && wallTimeIn(expression, connection)?.call));
  const inside = nodes.flatMap((node): Flow[] => {
    const bounded = yearBounds(node, connection);
    if (bounded) {
      told.add(bounded.call);
      return [boundsFlow(bounded, connection)];
    }
    if (node.kind === "lookup") return parameterFlows(node, connection);
    if (node.kind === "call" && node.definition.name === "Now") return [clockFlow(node, connection)];
    const conversion = conversionOf(node, connection);
    if (!conversion || told.has(conversion.call)) return [];
    return [{ subject: nameOf(conversion.operand), steps: conversionSteps(conversion, connection) }];
  });
  const written = stores.flatMap(({ field, value }) =>
    valueType(field).kind === "DateTimeField" ? valueFlow(value, connection) : [],
  );
  return [...written, ...inside, ...columns.flatMap((column) => columnFlow(column, connection))];
}

/** Values that go the same way share a note. */
function notesOf(flows: readonly Flow[]): TimeZoneNote[] {
  const groups = new Map<string, { subjects: Set<string>; steps: readonly TimeStep[] }>();
  for (const { subject, steps } of flows) {
    const way = steps.map(({ text, nature }) => `${text} (${nature})`).join(" → ");
    groups.set(way, { subjects: (groups.get(way)?.subjects ?? new Set<string>()).add(subject), steps });
  }
  return Array.from(groups, ([way, { subjects, steps }]) => {
    const subject = listed([...subjects]);
    return { severity: "information", message: `${subject}: ${way}.`, subject, steps };
  });
}

/** What goes wrong between zones, and then the way of each datetime column and parameter. */
export function timeZoneNotes(statement: Statement, connection: Connection): TimeZoneNote[] {
  const nodes = statement.query ? expressionsIn(statement.query) : [];
  const warnings = nodes.flatMap((node) => mismatchAt(node, connection) ?? []);
  return [
    ...warnings.map((message): TimeZoneNote => ({ severity: "warning", message })),
    ...notesOf(flowsOf(statement, nodes, connection)),
  ];
}
