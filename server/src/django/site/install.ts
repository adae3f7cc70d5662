import { inquire, type Inquiry, isInstalledCode, type Members, nativeClass, type Statement } from "../../python";
import { BUILT_IN_FOLDER, defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { fieldFileClass } from "../fields/field-file";
import { untranslated } from "../utils";
import { ADAPTERS } from "./adapters";
import { addMembers } from "./additions";
import { borrowMembers } from "./borrowed";
import { serializerAdapter } from "./declarations";
import { DRIVER } from "./driver";
import { installFiles } from "./files";
import { ROUTES } from "./routes";
import { driverMembers } from "./send";
import { confineSettings } from "./settings";
import { STAND_INS } from "./stand-ins";
import { siteOf } from "./state";

/** What we supply even to a site: the ORM, and what that rests on. The rest of Django is read from the environment. */
const SUPPLIED =
  /^django(\.(_querysight|apps|conf|db|dispatch|test|core\.(exceptions|management)|utils\.(functional|timezone)|contrib\.(gis|postgres|contenttypes\.(fields|manager|prefetch)))(\.|$)|$)/;

/** Each template and each layer of middleware nests a few calls more. The largest pages of the admin take a tenth of the steps. */
const LIMITS = { depth: 700, steps: 60_000_000 };

/** A package's module that is imported for what it registers, such as receivers or the settings of django-appconf. */
export const REGISTERS: Inquiry<boolean> = {
  name: "registers",
  restsOn: "text",
  answer: (sources, file) =>
    /^(@(\w+\.)*(receiver|register)\b|[\w.]+\.(connect|register)\(|register\.\w+\(|class \w+\(AppConf\))/m.test(
      sources.read(file) ?? "",
    ),
};

/** Python runs each import at once. So does a site, where that can matter. */
function importAtOnce({ py }: Django, name: string): void {
  const file =
    name.startsWith("django.") && !/^django\.contrib\.\w+\.admin$/.test(name)
      ? undefined
      : py.modules.locate(name)?.file;
  if (file !== undefined && (!isInstalledCode(file) || inquire(py.sources, REGISTERS, file))) py.modules.load(name);
}

const isForEffect = (node: Statement | undefined): boolean => node?.kind === "expression" && node.value.kind === "call";

/** Before anything is imported. */
export function prepareSite({ py, environment }: Django): void {
  py.modules.readThrough(environment?.standardLibrary);
  py.limits = LIMITS;
  py.nameLog.coversIsolated = true;
}

/** Turns a project into a site that can answer requests. It comes after the areas, and takes back some of their modules. */
export function installSite(dj: Django): void {
  const { py } = dj;
  const site = siteOf(dj);
  py.modules.undefine((name) => (name.startsWith("django.") && !SUPPLIED.test(name)) || name === "asgiref.local");
  for (const [name, text] of Object.entries(STAND_INS)) defineSource(dj, name, text);
  dj.define("django.utils.translation", untranslated);
  dj.define("django.db.models.fields.files", (): Members => {
    const FieldFile = fieldFileClass(dj);
    return { FieldFile, ImageFieldFile: nativeClass("django.db.models.fields.files.ImageFieldFile", [FieldFile]) };
  });
  dj.define("django._querysight", () => driverMembers(dj));
  defineSource(dj, "django._querysight.driver", DRIVER);
  defineSource(dj, "django._querysight.routes", ROUTES);
  installFiles(dj);
  for (const [name, adapt] of Object.entries(ADAPTERS)) site.adapters.set(name, (module) => adapt(dj, module));
  const adaptSerializers = serializerAdapter(dj);
  for (const name of ["fields", "relations", "serializers"])
    site.adapters.set(`rest_framework.${name}`, adaptSerializers);
  dj.extendHost({
    ran: (module) => site.adapters.get(module.name)?.(module),
    imported(name) {
      if (dj.settings.moduleName !== undefined) importAtOnce(dj, name);
    },
    isHarmless: (imported) => py.modules.whyDeclined(imported) !== undefined || undefined,
    failed(reason, source, statement) {
      if (!source || !statement || source.path.startsWith(BUILT_IN_FOLDER) || dj.settings.moduleName === undefined)
        return;
      const place = { source, start: statement.start, end: statement.end };
      site.mishaps.push({ place, reason, isSilent: isForEffect(statement as Statement) });
    },
  });
}

/** Once the settings are read: some of the classes need the schema, which is made with them. */
export function completeSite(dj: Django): void {
  confineSettings(dj);
  addMembers(dj);
  borrowMembers(dj);
}
