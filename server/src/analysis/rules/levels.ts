import { Configurations, levelsByPath } from "../selection/configuration";
import type { Levels } from "../selection/level-table";
import type { OpenFile } from "../workspace/open-project";

export { type Level, type Levels, parseLevels } from "../selection/level-table";

/** From the nearest pyproject.toml above a file that has `[tool.querysight]`. */
export function projectLevels({ project, source }: OpenFile): Levels {
  const found = new Configurations(project.sources, (problem) => project.django.report(problem)).of(source.file);
  return new Map(found && [...found.levels, ...levelsByPath(found, source.file)]);
}
