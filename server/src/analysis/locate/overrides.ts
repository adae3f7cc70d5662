import { type Assumptions, type Expression, expressionsOf, type SourceFile, statementsAt } from "../../python";
import { assuming } from "../../values/assumptions";

const DECISIVE_SETTINGS = /^(USE_TZ|TIME_ZONE|DATABASES|DATABASE_ROUTERS|AUTH_USER_MODEL)$/;

/** An assumption for each setting that decides SQL or is read nearby, and that a test overrides around the node. */
export function overriddenSettings({ body, text }: SourceFile, node: Expression): Assumptions {
  const around = statementsAt(body, node.start).filter(
    ({ kind }) => kind === "with" || kind === "function" || kind === "class",
  );
  const nearby = text.slice(around[0]?.start ?? 0, around[0]?.end ?? 0);
  const matters = (name: string): boolean => DECISIVE_SETTINGS.test(name) || nearby.includes(`settings.${name}`);
  const calls = around.flatMap(expressionsOf).filter((each) => each.kind === "call");
  return calls
    .filter(({ callee }) => /\b(override_settings|self\.settings)$/.test(text.slice(callee.start, callee.end)))
    .flatMap(({ args }) => args.flatMap(({ name }) => (name && matters(name.text) ? name.text : [])))
    .map((name) => assuming("settingKept", name));
}
