import type { CompileOptions } from "../options";
import type { Workspace } from "../workspace/workspace";
import type { SiteFacts } from "./digest-types";

/** Told from the ordinary reading of a file's project, so no site is started for it. */
export async function siteFacts(workspace: Workspace, file: string, options: CompileOptions): Promise<SiteFacts> {
  const { root, django } = await workspace.project(file, options);
  const isInstalled = django.environment?.djangoVersion !== undefined;
  return { root, isTraceable: isInstalled && django.settings.text("ROOT_URLCONF") !== undefined };
}
