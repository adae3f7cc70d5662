import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import * as types from "../schema/types";
import { type Declaration, declare } from "./declaration";

/** The first PostgreSQL with functions that are named for the versions of UUIDs. */
const NAMES_VERSIONS = 18;

const UUID4 = declare("UUID4", {
  sqlName: "UUIDV4",
  type: types.UUID,
  takes: 0,
  since: "hasBitAndUuidFunctions",
  on: {
    postgresql(node, writer) {
      const { version = Infinity } = writer.connection;
      return writer.template(node, version < NAMES_VERSIONS ? { sqlName: "GEN_RANDOM_UUID" } : {});
    },
  },
});

const UUID7 = declare("UUID7", {
  sqlName: "UUIDV7",
  type: types.UUID,
  takes: [{ name: "shift", none: "omitted", isOperand: true }],
  since: "hasBitAndUuidFunctions",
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
});

export const UUID_FUNCTIONS: readonly Declaration[] = [UUID4, UUID7];
