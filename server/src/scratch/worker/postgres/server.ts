import { randomUUID } from "node:crypto";
import { type Client, type Connection, DatabaseError, escapeLiteral } from "pg";
import { Undecidable } from "../../../values/errors";
import { MOST_ROWS, overTimeLimit, type RawResult, type Reset, type SavepointAction } from "../../messages";
import type { Engine } from "../engine";
import { connect } from "./connect";
import { EXTENSIONS, type Message, PORTAL, Refusal, Session, type Wire, zoneSetting } from "./session";
import { StandIns } from "./stand-ins";

const [CANCELLED, READ_ONLY, NO_FUNCTION, NO_OBJECT] = ["57014", "25006", "42883", "42704"];
/** Only we send these: a preview refuses them in the user's SQL. */
const DEFINITION = /^(CREATE|ALTER|DROP) /;

/**
 * Nothing is ever committed, not even our schema. A rollback doesn't take a sequence back, though. So our tables are
 * temporary, and all but their definitions runs read-only: the server then lets nothing else be changed.
 */
class ServerEngine implements Engine {
  private readonly schema = `querysight_${randomUUID().replaceAll("-", "")}`;
  private isReadOnly = true;
  private zone = "UTC";
  private searchPath: string | undefined;
  private hasTriedExtensions = false;
  private standIns: StandIns | undefined;

  constructor(
    private readonly session: Session,
    private readonly timeLimit: number,
  ) {}

  async reset({ zone, readOnly = false, searchPath }: Reset): Promise<void> {
    await this.rollBack();
    [this.zone, this.isReadOnly, this.searchPath] = [zone, readOnly, searchPath];
  }

  build(): never {
    throw new Error("Nothing lasts on a server");
  }

  async execute(sql: string): Promise<RawResult> {
    if (!this.session.isInTransaction) await this.begin();
    try {
      const adapted = this.inOwnSchema((await this.standIns?.adapt(sql)) ?? sql);
      return await this.session.attempt(adapted, !DEFINITION.test(sql));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.state === CANCELLED) throw new Undecidable(overTimeLimit(this.timeLimit));
      if (error.state === READ_ONLY) {
        const rule = this.isReadOnly ? "The server's data is" : "All but the preview's own tables are";
        throw new Undecidable(`${rule} read-only here: ${error.message}`);
      }
      if (this.hasTriedExtensions || ![NO_FUNCTION, NO_OBJECT].includes(error.state)) throw error;
      await this.addExtensions();
      return this.execute(sql);
    }
  }

  async savepoint(action: SavepointAction, name: string): Promise<void> {
    if (!this.session.isInTransaction) await this.begin();
    await this.session.savepoint(action, name);
  }

  async rollBack(): Promise<void> {
    if (!this.session.isInTransaction) return;
    await this.session.rollBack();
    // These locks outlast a transaction, and would hold up the user's own program.
    await this.session.script("SELECT pg_catalog.pg_advisory_unlock_all()");
  }

  /** A name without a schema makes a temporary object, but a temporary function can't be called by that name. */
  private inOwnSchema(sql: string): string {
    return sql.replace(/^CREATE FUNCTION /, `$&${this.schema}.`);
  }

  private async begin(): Promise<void> {
    const settings = [
      `SET statement_timeout = ${this.timeLimit}`,
      "SET idle_in_transaction_session_timeout = '1min'",
      // Cells are read as text in these styles, and literals are written for this one.
      "SET DateStyle = ISO",
      "SET IntervalStyle = postgres",
      "SET bytea_output = hex",
      "SET standard_conforming_strings = on",
      zoneSetting(this.zone),
      ...(this.searchPath === undefined
        ? []
        : [`SELECT set_config('search_path', ${escapeLiteral(this.searchPath)}, true)`]),
    ];
    const ownSchema = [
      `CREATE SCHEMA ${this.schema}`,
      `SELECT set_config('search_path', 'pg_temp, ${this.schema}, ' || current_setting('search_path'), true)`,
      // Without statistics the planner takes a few rows for many, and spends seconds compiling a query.
      "SET jit = off",
    ];
    this.hasTriedExtensions = this.isReadOnly;
    this.standIns = this.isReadOnly ? undefined : new StandIns(this.session);
    const opening = this.isReadOnly ? ["BEGIN READ ONLY", ...settings] : ["BEGIN", ...settings, ...ownSchema];
    await this.session.begin(opening.join("; ")).catch((error: unknown) => {
      throw error instanceof Refusal ? new Error(`The PostgreSQL server refused the preview: ${error.message}`) : error;
    });
  }

  private async addExtensions(): Promise<void> {
    this.hasTriedExtensions = true;
    for (const name of EXTENSIONS) {
      await this.session
        .attempt(`CREATE EXTENSION IF NOT EXISTS ${name} SCHEMA ${this.schema}`)
        .catch((error: unknown) => {
          // The statement that needs it fails again, and names what is missing.
          if (!(error instanceof Refusal)) throw error;
        });
    }
  }
}

let pendingExchanges = 0;

/** Uses pg's interface for custom queries, as its own ones can't stop after a number of rows. */
function exchange(client: Client, submit: (connection: Connection) => void): Promise<readonly Message[]> {
  pendingExchanges++;
  return new Promise<readonly Message[]>((resolve, reject) => {
    const messages: Message[] = [];
    const query = {
      submit,
      handleRowDescription: (message: Message) => messages.push(message),
      handleDataRow: (message: Message) => messages.push(message),
      handleCommandComplete: (message: Message) => messages.push(message),
      handlePortalSuspended: () => messages.push({ name: "portalSuspended" }),
      handleEmptyQuery: () => undefined,
      handleReadyForQuery: () => resolve(messages),
      handleError(error: Error) {
        if (error instanceof DatabaseError && !/^(08|57P)/.test(error.code ?? "")) {
          resolve([{ name: "error", code: error.code, message: error.message, detail: error.detail }]);
        } else reject(new Error(`The PostgreSQL server dropped the connection: ${error.message}`));
      },
    };
    client.query(query);
  }).finally(() => pendingExchanges--);
}

function wireOf(client: Client): Wire {
  const portal = { type: "P", name: PORTAL };
  return {
    script: (sql) => exchange(client, (connection) => connection.query(sql)),
    statement: (text) =>
      exchange(client, (connection) => {
        connection.close(portal, true);
        connection.parse({ name: "", text, types: [] }, true);
        connection.bind({ portal: PORTAL }, true);
        connection.describe(portal, true);
        connection.execute({ portal: PORTAL, rows: String(MOST_ROWS) }, true);
        connection.sync();
      }),
  };
}

export async function connectToServer(url: string, timeLimit: number): Promise<Engine> {
  // No message quotes the URL, which may hold a password.
  if (!/^postgres(ql)?:\/\//.test(url)) throw new Error("The PostgreSQL server's URL must start with postgresql://");
  try {
    const client = await connect(url);
    // With this process gone, the next preview starts one that connects again.
    client.once("error", () => pendingExchanges === 0 && process.exit());
    return new ServerEngine(new Session(wireOf(client)), timeLimit);
  } catch (error) {
    const { message, code = "" } = error as NodeJS.ErrnoException;
    throw new Error(`Can't connect to the PostgreSQL server: ${message || code}`, { cause: error });
  }
}
