import { postgresLiteral } from "../../../orm/fields/postgres-literal";
import { Raised, Undecidable } from "../../../values/errors";
import { MOST_COUNTED, type RawResult, type SavepointAction } from "../../messages";
import { capped, savepointSql } from "../engine";

/** A message of PostgreSQL's wire protocol, as both PGlite and pg parse it. */
export type Message =
  | { readonly name: "rowDescription"; readonly fields: readonly { name: string; dataTypeID: number }[] }
  | { readonly name: "dataRow"; readonly fields: readonly (string | null)[] }
  | { readonly name: "commandComplete"; readonly text: string }
  | { readonly name: "portalSuspended" }
  | { readonly name: "error"; readonly code?: string; readonly message: string; readonly detail?: string };

export const PORTAL = "preview";
export const EXTENSIONS = ["btree_gist", "citext", "hstore", "pg_trgm", "pgcrypto", "unaccent"] as const;

/** The wire protocol gives cells as text, and its prepared form takes only one statement at a time. */
export interface Wire {
  /** Runs one statement in `PORTAL`, for at most `MOST_ROWS` rows. */
  statement(sql: string): Promise<readonly Message[]>;
  script(sql: string): Promise<readonly Message[]>;
}

/** The exception that psycopg, and so Django, raises for each class of SQLSTATE. */
const EXCEPTIONS = new Map([
  ["DataError", /^22/],
  ["IntegrityError", /^23/],
  ["NotSupportedError", /^0A/],
  ["ProgrammingError", /^(2[016]|3[4DF]|4[24]|P0)/],
  ["InternalError", /^(2[45BD]|XX)/],
  ["OperationalError", /^(08|2[78F]|3[89B]|40|5[34578]|F0|HV)/],
]);

export class Refusal extends Raised {
  constructor(
    readonly state: string,
    message: string,
  ) {
    super([...EXCEPTIONS].find(([, states]) => states.test(state))?.[0] ?? "DatabaseError", message);
  }
}

function checked(messages: readonly Message[]): readonly Message[] {
  const error = messages.find((message) => message.name === "error");
  if (!error) return messages;
  const { code = "", message, detail } = error;
  if (code.startsWith("53")) throw new Undecidable(`The query needs too much memory to preview: ${message}`);
  throw new Refusal(code, detail ? `${message}. ${detail}` : message);
}

/** The number of rows that PostgreSQL reports for a command of the given sort. */
function counted(messages: readonly Message[], command: RegExp): number {
  const done = messages.find((message) => message.name === "commandComplete");
  return done && command.test(done.text) ? Number(done.text.split(" ").at(-1)) : 0;
}

export function zoneSetting(zone: string): string {
  return `SET TIME ZONE ${postgresLiteral(zone)}`;
}

/** One connection to PostgreSQL, embedded or not. */
export class Session {
  isInTransaction = false;
  private readonly typeNames = new Map<number, string>();

  constructor(private readonly wire: Wire) {}

  async script(sql: string): Promise<void> {
    checked(await this.wire.script(sql));
  }

  async statement(sql: string): Promise<RawResult> {
    const messages = checked(await this.wire.statement(sql));
    const { rows, rowCount } = capped(messages.filter((each) => each.name === "dataRow").map(({ fields }) => fields));
    const isCut = messages.some(({ name }) => name === "portalSuspended");
    const unread = isCut
      ? counted(checked(await this.wire.script(`MOVE ${MOST_COUNTED - rowCount} IN ${PORTAL}`)), /^MOVE/)
      : 0;
    const fields = messages.find((message) => message.name === "rowDescription")?.fields ?? [];
    await this.learnTypes(fields.map(({ dataTypeID }) => dataTypeID));
    return {
      columns: fields.map(({ name, dataTypeID }) => ({ name, type: this.typeNames.get(dataTypeID) ?? "" })),
      rows,
      rowCount: rowCount + unread,
      stoppedCounting: rowCount + unread === MOST_COUNTED,
      changed: counted(messages, /^(INSERT|UPDATE|DELETE|MERGE)/),
    };
  }

  /** `opening` is the script that starts the transaction. */
  async begin(opening: string): Promise<void> {
    this.isInTransaction = true;
    await this.script(`${opening}; SAVEPOINT statement`);
  }

  /** Runs a statement in the transaction, which a failure leaves usable. */
  async attempt(sql: string, isReadOnly = false): Promise<RawResult> {
    // Read-only lasts until the savepoint is released, and nothing before that can turn it off.
    await this.script(`RELEASE statement; SAVEPOINT statement${isReadOnly ? "; SET TRANSACTION READ ONLY" : ""}`);
    try {
      return await this.statement(sql);
    } catch (error) {
      await this.script("ROLLBACK TO statement");
      throw error;
    }
  }

  /** The savepoint that `attempt` goes back to has to stay the innermost. */
  async savepoint(action: SavepointAction, name: string): Promise<void> {
    await this.script(["RELEASE statement", ...savepointSql(action, name), "SAVEPOINT statement"].join("; "));
  }

  async rollBack(): Promise<void> {
    if (this.isInTransaction) await this.script("ROLLBACK");
    this.isInTransaction = false;
  }

  private async learnTypes(ids: readonly number[]): Promise<void> {
    const unknown = ids.filter((id) => !this.typeNames.has(id));
    if (unknown.length === 0) return;
    const sql = `SELECT oid, typname FROM pg_catalog.pg_type WHERE oid IN (${unknown.join()})`;
    for (const message of checked(await this.wire.script(sql))) {
      if (message.name === "dataRow") this.typeNames.set(Number(message.fields[0]), String(message.fields[1]));
    }
  }
}
