import { type Cause, innermostCall, isInstalledCode, type Scope } from "../../python";
import { BUILT_IN_FOLDER } from "../built-in-sources";

/** The changes that code of these makes between requests are no cache of rows. */
const KEEPS_NO_ROWS = /\/(django\/(?!contrib\/sites\/)|rest_framework\/|django_filters\/)/;

/** The calls that changed something which outlasts a request, and their callers. */
export class Keepers {
  private readonly calls = new Set<Scope | undefined>();
  private hasFilledCache = false;

  /** `hasLastingCache`: whether what is put in one of the site's caches outlasts a visit that is rolled back. */
  note({ place, scope }: Pick<Cause, "place" | "scope">, hasLastingCache: boolean): void {
    const file = place?.source.path;
    if (file === undefined || file.startsWith(BUILT_IN_FOLDER)) return;
    if (file.includes("/django/core/cache/backends/locmem")) this.hasFilledCache ||= hasLastingCache;
    else if (!isInstalledCode(file) || (file.includes("-packages/") && !KEEPS_NO_ROWS.test(file))) {
      const call = innermostCall(scope);
      this.calls.add(call).add(innermostCall(call?.parent));
    }
  }

  /** Whether something was kept that the next request may use in place of one of these statements. */
  mayHaveKept(causes: readonly (Cause | undefined)[]): boolean {
    const isInKeeper = (scope: Scope | undefined): boolean =>
      scope !== undefined && (this.calls.has(scope) || isInKeeper(scope.parent));
    return causes.some((cause) => this.hasFilledCache || isInKeeper(cause?.scope));
  }
}
