import { type ProjectStatus as FoundStatus, projectStatus } from "../django";
import { findFixtures } from "../scratch/fixtures/find";
import { type Vendor, VENDOR_NAMES } from "./answers";
import type { ProjectReport } from "./api";
import type { CompileOptions } from "./options";
import { assumptionText } from "./report/assumptions";
import { counted } from "./report/words";
import type { Workspace } from "./workspace/workspace";

export type ModelStatus = FoundStatus["models"][number];

/** With each database's doubt in words. */
interface ProjectStatus extends Omit<FoundStatus, "databases"> {
  readonly databases: readonly (Omit<FoundStatus["databases"][number], "doubt"> & { readonly doubt?: string })[];
}

/** What was found of the project that a file belongs to. */
export async function statusOf(workspace: Workspace, file: string, options: CompileOptions): Promise<ProjectStatus> {
  const status = projectStatus(await workspace.project(file, options));
  const databases = status.databases.map(({ doubt, ...database }) => ({
    ...database,
    doubt: doubt && assumptionText(doubt),
  }));
  return { ...status, databases };
}

/** The database that a file's queries are compiled for. Undefined outside a Django project. */
export async function vendorOf(
  workspace: Workspace,
  file: string,
  options: CompileOptions,
): Promise<Vendor | undefined> {
  const { django, root } = await workspace.project(file, options);
  const hasOwnModels = django.schema.models.some(({ declaration }) => declaration.span?.file.startsWith(root));
  return django.settings.moduleName !== undefined || hasOwnModels ? django.vendor() : undefined;
}

export async function projectReport(
  workspace: Workspace,
  file: string,
  options: CompileOptions,
): Promise<ProjectReport> {
  const project = await workspace.project(file, options);
  const status = await statusOf(workspace, file, options);
  return {
    root: status.root,
    facts: statusFacts(status),
    models: { heading: MODEL_HEADING, rows: modelRows(status) },
    problems: status.problems,
    fixtures: findFixtures(project.fixtureFolders()),
    database: project.django.settings.database("default").file,
    example: exampleQuery(status),
  };
}

/** A query over the first of the project's own models. */
function exampleQuery({ models, root, environment }: ProjectStatus): string | undefined {
  const isOwn = (file: string): boolean => file.startsWith(root) && !(environment && file.startsWith(environment));
  const model = models.find(({ span, module, managers }) => module && span && isOwn(span.file) && managers.length > 0);
  return model && `${model.name}.${model.managers[0] ?? ""}.all()`;
}

/** The facts that decide the answers, each after its title. */
function statusFacts(status: ProjectStatus): (readonly [title: string, text: string])[] {
  const { settingsModule, djangoVersion, followedVersion, timeZone } = status;
  const withSource = (found: string, source: string | undefined): string =>
    source === undefined ? found : `${found} (from ${source.replace(`${status.root}/`, "")})`;
  const version =
    djangoVersion === undefined ? "version not found" : withSource(djangoVersion, status.djangoVersionSource);
  const models = status.models.filter(({ module }) => module !== undefined);
  return [
    ["Project", status.root],
    ["Settings", settingsModule === undefined ? "none found" : withSource(settingsModule, status.settingsSource)],
    ["Environment", status.environment ?? "none found, so models of installed packages are missing"],
    ["Django", `${version}; the SQL is that of ${followedVersion}`],
    ["Time zone", `${timeZone}, USE_TZ = ${status.useTz ? "True" : "False"}`],
    ...status.databases.map(({ alias, vendor, engine, doubt }) => {
      const name = doubt === undefined ? withSource(VENDOR_NAMES[vendor], engine) : `assumed that ${doubt}`;
      return ["Database", `${alias}: ${name}`] as const;
    }),
    ["Models", `${counted(models.length, "model")} in ${counted(status.apps.length, "app")}`],
  ];
}

const MODEL_HEADING = ["Model", "Table", "Fields", "Note"];

/** A row under `MODEL_HEADING` for each model that has a class. */
function modelRows({ models }: ProjectStatus): string[][] {
  return models
    .filter(({ module }) => module !== undefined)
    .map(({ label, table, fields, incomplete, proxy, managed }) => {
      const kind = proxy ? "proxy" : managed ? "" : "unmanaged";
      return [label, table, String(fields.length), incomplete === undefined ? kind : `incomplete: ${incomplete}`];
    });
}
