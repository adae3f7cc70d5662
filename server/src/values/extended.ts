/**
 * As `{ ...base, ...more }`, for busy code where `more` adds a property. There Node 20 gives each result of a spread a shape of
 * its own, which slows all code that reads it.
 */
export function extended<Base extends object, const More extends object>(base: Base, more: More): Base & More {
  return Object.assign({}, base, more);
}
