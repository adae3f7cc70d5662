import { type Members, Unknown } from "../python";

/** Attributes that Django's class has, so that reading one is no error, and about which nothing more is known. */
export function unmodelled(owner: string, names: readonly string[]): Members {
  return Object.fromEntries(names.map((name) => [name, new Unknown(name, `\`${owner}.${name}\` is not modelled`)]));
}
