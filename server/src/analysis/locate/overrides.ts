import { type Expression, expressionsOf, type SourceFile, statementsAt } from "../../python";

const DECISIVE_SETTINGS = /^(USE_TZ|TIME_ZONE|DATABASES|DATABASE_ROUTERS|AUTH_USER_MODEL)$/;

/** An assumption for each setting that decides SQL, and that a test overrides around the node. */
export function overriddenSettings({ body, text }: SourceFile, node: Expression): string[] {
  const around = statementsAt(body, node.start).filter(
    ({ kind }) => kind === "with" || kind === "function" || kind === "class",
  );
  const calls = around.flatMap(expressionsOf).filter((each) => each.kind === "call");
  return calls
    .filter(({ callee }) => /\b(override_settings|self\.settings)$/.test(text.slice(callee.start, callee.end)))
    .flatMap(({ args }) => args.flatMap(({ name }) => (name && DECISIVE_SETTINGS.test(name.text) ? name.text : [])))
    .map((name) => `${name} is the project's own, though it is overridden here`);
}
