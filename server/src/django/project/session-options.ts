import type { SessionOptions } from "../../orm/connection";
import { Dict, plain, Unknown, type Value } from "../../python";
import { type Assumption, assuming } from "../../values/assumptions";

/** They change speed or durability, and no result. */
const TUNING =
  /^pragma\s+(\w+\.)?(journal_\w+|synchronous|cache_\w+|(mmap|page)_size|temp_store|busy_timeout|wal_\w+|auto_vacuum|locking_mode|optimize|analysis_limit|secure_delete|foreign_keys)\b/i;
const LIKE = /^pragma\s+case_sensitive_like\s*[=(]\s*['"]?(\w+)/i;
const SEARCH_PATH = /(?:^|\s)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)/gi;

export interface Session {
  readonly session?: SessionOptions;
  /** About what `OPTIONS` run on a connection and a preview doesn't. */
  readonly sessionDoubt?: Assumption;
}

function optionOf(database: Dict, name: string): Value | undefined {
  const options = plain(database.get("OPTIONS") ?? null);
  return options instanceof Dict ? plain(options.get(name) ?? null) : undefined;
}

export function sqliteSession(database: Dict): Session {
  const command = optionOf(database, "init_command");
  if (command instanceof Unknown) return { sessionDoubt: assuming("quietInitCommand", command.text) };
  const statements = typeof command === "string" ? command.split(";").map((each) => each.trim()) : [];
  const like = statements.flatMap((each) => LIKE.exec(each)?.[1] ?? []).at(-1);
  const other = statements.find((each) => each !== "" && !TUNING.test(each) && !LIKE.test(each));
  return {
    ...(/^(on|true|yes|[1-9]\d*)$/i.test(like ?? "") && { session: { caseSensitiveLike: true } }),
    ...(other !== undefined && { sessionDoubt: assuming("quietInitCommand", other) }),
  };
}

export function postgresSession(database: Dict): Session {
  const options = optionOf(database, "options");
  const path = typeof options === "string" ? [...options.matchAll(SEARCH_PATH)].at(-1)?.[1] : undefined;
  return path === undefined ? {} : { session: { searchPath: path.replace(/\\(.)/g, "$1") } };
}
