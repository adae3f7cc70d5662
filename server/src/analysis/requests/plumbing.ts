import { VIEW_SCOPE } from "../../django";
import type { Cause } from "../../python";

const SESSION_OR_CACHE = /\/django\/(contrib\/sessions\/|contrib\/auth\/middleware\.py|core\/cache\/)/;

/** Whether a statement is the site's and not the page's: it loads the session or the user, or middleware sends it around the view. */
export function isPlumbing({ place, scope }: Cause): boolean {
  let isInView = false;
  for (let each = scope; each; each = each.parent) {
    if (SESSION_OR_CACHE.test(each.place?.source.path ?? "")) return true;
    isInView ||= each.label === VIEW_SCOPE;
  }
  return !isInView || SESSION_OR_CACHE.test(place?.source.path ?? "");
}
