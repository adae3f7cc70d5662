import type { Django } from "../context";
import { appsOf } from "../project/apps";
import { removeReverseDescriptors } from "./descriptors";
import { registryOf } from "./registry";

/**
 * Takes the models out of a project that were defined after Django had started, as those of tests are. False where that doesn't leave
 * the models as they were: the project must then be read again. `apps` is how many there were before.
 */
export function removeLateModels(dj: Django, apps: number): boolean {
  const registry = registryOf(dj);
  registry.link();
  const { added, touched } = registry.late;
  if ([...touched].some((state) => !added.has(state))) return false;
  const keys = new Set(Array.from(added, ({ key }) => key));
  if (!removeReverseDescriptors(dj, keys)) return false;
  registry.remove(keys);
  appsOf(dj).keepFirst(apps);
  return true;
}
