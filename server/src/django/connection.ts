import type { Connection, Vendor } from "../orm/connection";
import { DIALECTS } from "../orm/dialects/dialects";
import { Instance, method, nativeClass, property, Slot, fn, type Value, BOOL, Unknown } from "../python";
import { asClass, type Members } from "../python";
import { perProject, type Django } from "./context";
import { transactionMembers } from "./live/atomic";
import { sessionOf } from "./live/session";
import { routedDatabase, routersOpinion } from "./project/routers";

/** The connection that an `as_sql` or a field's method is handed. `django.db.connection` itself has none. */
export const CONNECTION = new Slot<Connection>("a database connection");
const ALIAS = new Slot<string>("a database connection");

export function vendorOf(dj: Django, connection: Value): Vendor {
  return CONNECTION.get(connection)?.vendor ?? dj.vendor(ALIAS.get(connection));
}

export const connectionClass = perProject((dj) =>
  nativeClass(
    "django.db.backends.base.base.BaseDatabaseWrapper",
    [],
    {
      vendor: property((self) => DIALECTS[vendorOf(dj, self)].backend),
      alias: property((self) => ALIAS.get(self) ?? "default"),
      in_atomic_block: property(() => {
        const transactions = sessionOf(dj.py)?.transactions;
        const isOpen = transactions !== undefined && transactions.depth > 0;
        return isOpen || new Unknown("connection.in_atomic_block", "it depends on the callers", { cls: BOOL });
      }),
      settings_dict: property((self) => {
        const databases = dj.settings.get("DATABASES") ?? null;
        return dj.py.callMethod(databases, "__getitem__", [ALIAS.get(self) ?? "default"]);
      }),
    },
    { isPartial: true },
  ),
);

export function connectionObject(dj: Django, connection: Connection): Value {
  return CONNECTION.create(connectionClass(dj), connection);
}

function routing(dj: Django): Members {
  const choice = (use: "read" | "write"): Value =>
    fn(({ args: [model], keywords }) => routedDatabase(dj, asClass(model), use, keywords) ?? "default");
  const allows = (args: readonly Value[], hints: ReadonlyMap<string, Value>): Value =>
    routersOpinion(dj, "allow_migrate", args, hints) ?? true;
  return {
    db_for_read: choice("read"),
    db_for_write: choice("write"),
    allow_migrate: fn(({ args, keywords }) => allows(args, keywords)),
    allow_migrate_model: fn((call) => {
      const [database, model] = call.bind("db", "model");
      const stated = (name: string): Value => dj.py.getAttribute(dj.py.getAttribute(model, "_meta"), name);
      return allows(
        [database, stated("app_label")],
        new Map(Object.entries({ model_name: stated("model_name"), model })),
      );
    }),
  };
}

export function installConnection(dj: Django): void {
  const named = (alias: string): Value => ALIAS.create(connectionClass(dj), alias);
  const __getitem__ = method((_, { args: [alias] }) => named(typeof alias === "string" ? alias : "default"));
  dj.define("django.db", () => ({
    DEFAULT_DB_ALIAS: "default",
    router: new Instance(nativeClass("django.db.ConnectionRouter", [], routing(dj), { isPartial: true })),
    connection: named("default"),
    connections: new Instance(nativeClass("django.db.ConnectionHandler", [], { __getitem__ }, { isPartial: true })),
  }));
  dj.define("django.db.transaction", () => transactionMembers(dj.py));
}
