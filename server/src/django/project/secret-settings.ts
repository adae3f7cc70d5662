import { Dict, Module, Sequence } from "../../python";
import { perProject, type Django } from "../context";
import { withoutSecrets } from "../secrets";

const MAX_DEPTH = 6;
const SHORTEST = 4;

function holdsSecret(name: string, text: string): boolean {
  return withoutSecrets(new Map([[name, text]])).get(name) !== text;
}

function secretsIn(name: string, value: unknown, depth: number): string[] {
  if (typeof value === "string") return value.length >= SHORTEST && holdsSecret(name, value) ? [value] : [];
  if (depth >= MAX_DEPTH) return [];
  if (value instanceof Sequence) return value.items.flatMap((item) => secretsIn(name, item, depth + 1));
  const entries = value instanceof Dict ? value.entries() : [];
  return entries.flatMap(([key, item]) => secretsIn(typeof key === "string" ? key : name, item, depth + 1));
}

/** Those that are written into the settings' own code. The secrets of a `.env` are never read at all. */
const statedSecrets = perProject(({ py, settings: { moduleName } }) => {
  const module = moduleName === undefined ? undefined : py.modules.load(moduleName);
  if (!(module instanceof Module)) return [];
  return module.attributes.names().flatMap((name) => secretsIn(name, module.attributes.peek(name), 0));
});

/** Whether a message has a secret of the settings in it, or a word that looks like a key or a password. */
export function mayQuoteSecret(dj: Django, text: string): boolean {
  const words = text.split(/[\s"'`]+/);
  return statedSecrets(dj).some((secret) => text.includes(secret)) || words.some((word) => holdsSecret("", word));
}
