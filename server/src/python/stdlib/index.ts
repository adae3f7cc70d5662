import type { Interpreter } from "../interpreter";
import type { Members } from "../objects/native";
import { ABSTRACT_COLLECTIONS, collectionsModule } from "./collections";
import { calendarModule, datetimeModule, zoneinfoModule } from "./datetime";
import { enumModule } from "./enum";
import { functoolsModule, itertoolsModule, operatorModule } from "./functional";
import { inspectModule } from "./inspect";
import { decimalModule, mathModule, secretsModule, uuidModule } from "./numbers";
import { contextlibModule, copyModule, dataclassesModule, typesModule } from "./objects";
import { osPathModule, pathlibModule } from "./paths";
import { randomModule } from "./random";
import { reModule } from "./regex";
import { importlibModule, importlibUtilModule, osModule, sysModule } from "./system";
import { jsonModule, stringModule, unicodedataModule } from "./text";
import { contextvarsModule, threadingModule } from "./threading";
import { abcModule, typingModule } from "./typing";

/** The rest of the standard library is unknown, like any module that isn't found. */
export function defineStandardLibrary(py: Interpreter): void {
  const modules: Readonly<Record<string, (py: Interpreter) => Members>> = {
    abc: abcModule,
    builtins: () => Object.fromEntries(py.builtins),
    calendar: calendarModule,
    collections: collectionsModule,
    "collections.abc": () => ABSTRACT_COLLECTIONS,
    contextlib: contextlibModule,
    contextvars: contextvarsModule,
    copy: copyModule,
    dataclasses: dataclassesModule,
    datetime: datetimeModule,
    decimal: decimalModule,
    enum: enumModule,
    functools: functoolsModule,
    importlib: importlibModule,
    "importlib.util": importlibUtilModule,
    inspect: inspectModule,
    itertools: itertoolsModule,
    json: jsonModule,
    math: mathModule,
    operator: operatorModule,
    os: osModule,
    "os.path": osPathModule,
    pathlib: pathlibModule,
    random: randomModule,
    re: reModule,
    secrets: secretsModule,
    string: stringModule,
    sys: sysModule,
    threading: threadingModule,
    types: typesModule,
    typing: typingModule,
    typing_extensions: typingModule,
    unicodedata: unicodedataModule,
    uuid: uuidModule,
    zoneinfo: zoneinfoModule,
  };
  for (const [name, members] of Object.entries(modules)) py.modules.define(name, () => members(py));
}
