import { assumed, Unknown, type Class, type Value } from "../../python";
import { perProject, type Django } from "../context";

const routersOf = perProject(({ py, settings }) => {
  const stated = py.attempt(() => py.contents(settings.get("DATABASE_ROUTERS") ?? null).items) ?? [];
  return stated.flatMap((each) => [
    py.attempt(() => (typeof each === "string" ? py.call(py.importName(each)) : each)) ?? null,
  ]);
});

/** The alias that `DATABASE_ROUTERS` picks; undefined where none of them does. */
export function routedDatabase(
  dj: Django,
  model: Class,
  use: "read" | "write",
  hints?: ReadonlyMap<string, Value>,
): string | undefined {
  const { py } = dj;
  if (routersOf(dj).length === 0) return undefined;
  // The choice changes the SQL only between databases that differ.
  const kinds = new Set(
    Array.from(dj.settings.databases.values(), ({ vendor, zone }) => `${vendor} ${zone?.name ?? ""}`),
  );
  for (const router of routersOf(dj)) {
    const ask = (): Value | undefined => {
      const method = py.findAttribute(router, `db_for_${use}`);
      return method === undefined ? null : py.call(method, [model], hints);
    };
    const alias = kinds.size > 1 ? py.attempt(ask) : py.isolated(() => py.attempt(ask));
    if (typeof alias === "string" && alias) return alias;
    if (kinds.size > 1 && (alias === undefined || alias instanceof Unknown)) py.assume(assumed("noRouter"));
  }
  return undefined;
}

/** `router.allow_migrate()` and its kin: the first router with an opinion decides. Undefined where none has one. */
export function routersOpinion(
  dj: Django,
  question: string,
  args: readonly Value[],
  hints: ReadonlyMap<string, Value>,
): Value | undefined {
  for (const router of routersOf(dj)) {
    const method = dj.py.findAttribute(router, question);
    const answer = method === undefined ? null : dj.py.call(method, args, hints);
    if (answer !== null) return answer;
  }
  return undefined;
}

/** Whether a router has a say in relations between objects of two databases. */
export function mayAllowRelations(dj: Django): boolean {
  return routersOf(dj).some(
    (router) => dj.py.attempt(() => dj.py.findAttribute(router, "allow_relation") ?? null) !== null,
  );
}
