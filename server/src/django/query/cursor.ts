import { rawStatement } from "../../orm/fetch/raw";
import type { Outcome, Steps } from "../../orm/operation";
import {
  asInteger,
  asString,
  BoundMethod,
  type Call,
  type Class,
  Instance,
  List,
  method,
  nativeClass,
  NO_OP,
  optional,
  property,
  Slot,
  Tuple,
  TUPLE,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { connectionClass } from "../connection";
import { type Django, perProject } from "../context";
import { fromParam } from "../convert";
import { liveSession, outcomeOf } from "../live/session";
import { send } from "./operations";
import { parametersOf } from "./raw";

interface Cursor {
  readonly database: string;
  /** Of its last statement. Absent where that wasn't run. */
  readonly outcome?: Outcome;
  /** How many of the rows have been fetched. */
  readonly taken: number;
}

const CURSOR = new Slot<Cursor>("a cursor");

/** A scratch database runs only one statement at a time, and only on rows. */
const RUNNABLE = /^(\s|\(|--.*\n)*(select|with|values|insert|update|delete)\b('[^']*'|[^;'])*;?\s*$/i;

/** The scratch database may lack a table or a function that the project's has, so only these refusals are certain. */
const CERTAIN = new Set(["IntegrityError", "TransactionManagementError", "InternalError"]);

function execute(dj: Django, self: Value, call: Call): null {
  const { database } = CURSOR.of(self);
  CURSOR.set(self, { database, taken: 0 });
  const [text, given = null] = call.bind("sql", "params?");
  if (text instanceof Unknown) throw new Undecidable(`the SQL in \`${text.text}\` is not known: ${text.reason}`);
  const sql = asString(text);
  if (!RUNNABLE.test(sql)) throw new Undecidable("a cursor is followed for one SELECT, INSERT, UPDATE or DELETE");
  const statement = rawStatement({ sql, params: parametersOf(dj, sql, given) }, (value) => value);
  try {
    const operation = send(dj, { database, span: call.span }, function* (): Steps<Outcome> {
      return yield statement;
    });
    CURSOR.set(self, { database, outcome: outcomeOf(dj.py, operation)?.result, taken: 0 });
    return null;
  } catch (error) {
    if (!(error instanceof Raised) || CERTAIN.has(error.type)) throw error;
    liveSession(dj.py)?.transactions.forgetFailure();
    throw new Undecidable(`the scratch database refuses this SQL: ${error.message.replace(/\.$/, "")}`);
  }
}

const cursorClass = perProject((dj): Class => {
  const column = nativeClass("django.db.Column", [TUPLE], {}, { isPartial: true });
  const lastOutcome = (self: Value): Outcome => {
    const { outcome } = CURSOR.of(self);
    if (!outcome) throw new Undecidable("the cursor's last statement was not run");
    return outcome;
  };
  const take = (self: Value, count: number): Tuple[] => {
    const cursor = CURSOR.of(self);
    const rows = lastOutcome(self).rows.slice(cursor.taken, cursor.taken + count);
    CURSOR.set(self, { ...cursor, taken: cursor.taken + rows.length });
    return rows.map((row) => new Tuple(row.map((cell) => fromParam(dj, cell))));
  };
  const described = (name: string): Instance => {
    const made = new Instance(column);
    made.plain = new Tuple([name, ...Array.from({ length: 6 }, () => new Unknown(name, "it depends on the driver"))]);
    made.attributes.set("name", name);
    return made;
  };
  return nativeClass(
    "django.db.backends.utils.CursorWrapper",
    [],
    {
      __enter__: method((self) => self),
      __exit__: NO_OP,
      close: NO_OP,
      execute: method((self, call) => (execute(dj, self, call), self)),
      fetchone: method((self) => take(self, 1)[0] ?? null),
      fetchmany: method((self, call) => new List(take(self, optional(call.bind("size?")[0], asInteger) ?? 1))),
      fetchall: method((self) => new List(take(self, Infinity))),
      __iter__: method((self) => dj.py.call(dj.py.importName("builtins.iter"), [new List(take(self, Infinity))])),
      description: property((self) => {
        const { columns = [] } = lastOutcome(self);
        return columns.length > 0 ? new List(columns.map(described)) : null;
      }),
      rowcount: property((self) => {
        const { columns = [], changed } = lastOutcome(self);
        return columns.length > 0 ? new Unknown("rowcount", "it depends on the driver") : BigInt(changed);
      }),
    },
    { isPartial: true },
  );
});

/** `connection.cursor()`. It is followed only where statements run as they are sent. */
export function defineCursor(dj: Django): void {
  const open = method((self) =>
    CURSOR.create(cursorClass(dj), { database: asString(dj.py.getAttribute(self, "alias")), taken: 0 }),
  );
  connectionClass(dj).define({
    cursor: property((self) =>
      liveSession(dj.py)
        ? new BoundMethod(open, self)
        : new Unknown("connection.cursor", "a cursor is followed only where the function is run", { failed: true }),
    ),
  });
}
