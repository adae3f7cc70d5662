import path from "node:path";
import type { CompileOptions } from "../options";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";

/** The project of a folder as a running site, opened at its `ROOT_URLCONF`. A text says why it has no routes. */
export async function openSite(
  workspace: Workspace,
  folder: string,
  options: CompileOptions,
): Promise<OpenFile | string> {
  const chosen = { ...options, isSite: true };
  const { django } = await workspace.project(path.join(folder, "manage.py"), chosen);
  if (django.settings.moduleName === undefined) return `No Django settings were found in ${folder}.`;
  const name = django.settings.text("ROOT_URLCONF");
  if (name === undefined) return "The settings have no `ROOT_URLCONF`, so the project has no routes.";
  const file = django.py.modules.locate(name)?.file;
  const opened = file === undefined ? undefined : await workspace.openIn(django.root, file, chosen);
  return opened ?? `The module \`${name}\`, which \`ROOT_URLCONF\` names, was not found.`;
}
