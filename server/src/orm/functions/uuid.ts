import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import type { FunctionDefinition } from "../expressions/function";
import * as types from "../schema/types";
import { named } from "./spelling";

/** The first PostgreSQL with functions that are named for the versions of UUIDs. */
const NAMES_VERSIONS = 18;

export const UUID4: FunctionDefinition = {
  ...named("UUID4", "UUIDV4", types.UUID),
  on: {
    postgresql(node, writer) {
      const { version = Infinity } = writer.connection;
      return writer.template(node, version < NAMES_VERSIONS ? { sqlName: "GEN_RANDOM_UUID" } : {});
    },
  },
};

export const UUID7: FunctionDefinition = {
  ...named("UUID7", "UUIDV7", types.UUID),
  on: {
    postgresql(node, writer) {
      if ((writer.connection.version ?? Infinity) >= NAMES_VERSIONS) return writer.template(node);
      throw new Raised("NotSupportedError", `UUID7 needs PostgreSQL ${NAMES_VERSIONS} or later.`);
    },
    sqlite(node, writer) {
      if (node.args.length > 0) throw new Raised("NotSupportedError", "On SQLite, UUID7 takes no `shift`.");
      writer.connection.assume(assuming("recentPython"));
      return writer.template(node);
    },
  },
};
