import { PGlite, protocol } from "@electric-sql/pglite";
import { btree_gist } from "@electric-sql/pglite/contrib/btree_gist";
import { citext } from "@electric-sql/pglite/contrib/citext";
import { hstore } from "@electric-sql/pglite/contrib/hstore";
import { pg_trgm } from "@electric-sql/pglite/contrib/pg_trgm";
import { pgcrypto } from "@electric-sql/pglite/contrib/pgcrypto";
import { unaccent } from "@electric-sql/pglite/contrib/unaccent";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setFlagsFromString } from "node:v8";
import { gunzipSync, gzipSync } from "node:zlib";
import { Undecidable } from "../../../values/errors";
import { MOST_ROWS, type RawResult, type Reset, type SavepointAction } from "../../messages";
import type { Engine } from "../engine";
import { EXTENSIONS, type Message, PORTAL, Refusal, Session, type Wire, zoneSetting } from "./session";

const extensions = { btree_gist, citext, hstore, pg_trgm, pgcrypto, unaccent };

/** Left alone, V8 checks all of PostgreSQL's code at once, and spends more time on optimizing it than a short run takes. */
const ENGINE_FLAGS = ["--wasm-lazy-validation", "--wasm-tiering-budget=30000000"];

/** The functions and types of well-known extensions that are not embedded, such as PostGIS, pgvector and uuid-ossp. */
const OF_OTHER_EXTENSIONS =
  /^(function (uuid_(generate|ns)_\w+|st_\w+|levenshtein\w*|soundex|d?metaphone\w*|crosstab\d?|earth_\w+|ll_to_earth|(cosine|l[12])_distance|time_bucket|nlevel|subpath)\(|type "(vector|halfvec|geometry|geography|ltree|lquery|cube)")/;

/** SQLite's and MySQL's own collations. A query that names one was written for that database. */
const OF_OTHER_DATABASES = /^collation "(nocase|rtrim|binary|(utf8|latin1)\w*_(bin|c[is]))"/i;

/** A server has more extensions. It also has the collations of its system and of ICU, and those that migrations made. */
function blameEngine(error: unknown): never {
  if (!(error instanceof Refusal) || !/^(42704|42883|0A000)$/.test(error.state)) throw error;
  const isCollation = /^collation |\bICU\b/.test(error.message) && !OF_OTHER_DATABASES.test(error.message);
  if (!isCollation && !OF_OTHER_EXTENSIONS.test(error.message)) throw error;
  const lacking = isCollation ? "a collation" : "an extension";
  throw new Undecidable(`The embedded PostgreSQL lacks ${lacking} that a server may have: ${error.message}`);
}

class EmbeddedEngine implements Engine {
  constructor(private readonly session: Session) {}

  async reset({ zone }: Reset): Promise<void> {
    await this.rollBack();
    const { rows } = await this.session.statement(
      "SELECT quote_ident(nspname) FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$'",
    );
    const drops = rows.map(([name]) => `DROP SCHEMA ${String(name)} CASCADE;`).join("");
    await this.session.script(`${drops} CREATE SCHEMA public; SET temp_file_limit = '500MB'; ${zoneSetting(zone)}`);
  }

  async build(sql: string): Promise<void> {
    await this.rollBack();
    await this.session.statement(sql);
  }

  async execute(sql: string): Promise<RawResult> {
    if (!this.session.isInTransaction) await this.session.begin("BEGIN");
    return this.session.attempt(sql).catch(blameEngine);
  }

  async savepoint(action: SavepointAction, name: string): Promise<void> {
    if (!this.session.isInTransaction) await this.session.begin("BEGIN");
    await this.session.savepoint(action, name);
  }

  rollBack(): Promise<void> {
    return this.session.rollBack();
  }
}

function wireOf(database: PGlite): Wire {
  const { parse, bind, describe, execute, close, sync, query } = protocol.serialize;
  const portal = { type: "P", name: PORTAL } as const;
  const send = async (...parts: readonly Uint8Array[]): Promise<readonly Message[]> => {
    const { messages } = await database.execProtocol(Buffer.concat(parts), { throwOnError: false, syncToFs: false });
    return messages as readonly Message[];
  };
  return {
    script: (sql) => send(query(sql)),
    statement: (text) =>
      send(
        close(portal),
        parse({ text }),
        bind({ portal: PORTAL }),
        describe(portal),
        execute({ portal: PORTAL, rows: MOST_ROWS }),
        sync(),
      ),
  };
}

/** A data directory suits only the release that made it, and holds the extensions of that time. */
function preparedFile(cacheFolder: string): string {
  const manifest = path.join(path.dirname(require.resolve("@electric-sql/pglite")), "../package.json");
  const { version } = JSON.parse(readFileSync(manifest, "utf8")) as { version: string };
  return path.join(cacheFolder, `pglite-${version}-${EXTENSIONS.join("-")}.tar.gz`);
}

/** The cache only saves time, so a folder that can't be written is no fault. */
function keep(file: string, content: Uint8Array): void {
  const partial = `${file}.${process.pid}`;
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    try {
      writeFileSync(partial, content);
      renameSync(partial, file);
    } finally {
      rmSync(partial, { force: true });
    }
  } catch {
    // The next start prepares it again.
  }
}

async function fromPrepared(file: string): Promise<PGlite> {
  // Unpacked here, so that a damaged file is found by its checksum before PostgreSQL sees any of it.
  return PGlite.create({ extensions, loadDataDir: new Blob([gunzipSync(readFileSync(file))]) });
}

async function prepare(file: string): Promise<PGlite> {
  // Each start unpacks the whole directory. Most of a usual one is the log and the templates.
  const database = await PGlite.create({ extensions, initDbStartParams: ["--wal-segsize=1"] });
  await database.exec("UPDATE pg_database SET datistemplate = false");
  for (const name of ["template0", "template1"]) await database.exec(`DROP DATABASE ${name}`);
  // Beside the built-in objects, they outlive every reset.
  const plain = EXTENSIONS.filter((name) => name !== "pgcrypto");
  await database.exec(plain.map((name) => `CREATE EXTENSION ${name} SCHEMA pg_catalog;`).join(""));
  // pgcrypto repeats a built-in function, which has to go before it can join them.
  await database.exec(`CREATE EXTENSION pgcrypto SCHEMA public;
    ALTER EXTENSION pgcrypto DROP FUNCTION public.gen_random_uuid();
    DROP FUNCTION public.gen_random_uuid();
    ALTER EXTENSION pgcrypto SET SCHEMA pg_catalog`);
  await database.exec("CHECKPOINT");
  keep(file, gzipSync(await (await database.dumpDataDir("none")).arrayBuffer(), { level: 1 }));
  return database;
}

export async function startEmbedded(cacheFolder: string): Promise<Engine> {
  for (const flag of ENGINE_FLAGS) setFlagsFromString(flag);
  const file = preparedFile(cacheFolder);
  const database = await fromPrepared(file).catch(() => prepare(file));
  return new EmbeddedEngine(new Session(wireOf(database)));
}
