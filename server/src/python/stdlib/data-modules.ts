import type { Interpreter } from "../interpreter";
import type { Members } from "../objects/native";
import { calendarModule, datetimeModule, zoneinfoModule } from "./datetime";
import { decimalModule, mathModule, secretsModule, uuidModule } from "./numbers";
import { osPathModule, pathlibModule } from "./paths";
import { randomModule } from "./random";
import { reModule } from "./regex";
import { importlibModule, importlibUtilModule, osModule, sysModule } from "./system";
import { jsonModule, stringModule, unicodedataModule } from "./text";

/** The modules for text, numbers, times and the system. */
export const DATA_MODULES: Readonly<Record<string, (py: Interpreter) => Members>> = {
  calendar: calendarModule,
  datetime: datetimeModule,
  decimal: decimalModule,
  importlib: importlibModule,
  "importlib.util": importlibUtilModule,
  json: jsonModule,
  math: mathModule,
  os: osModule,
  "os.path": osPathModule,
  pathlib: pathlibModule,
  random: randomModule,
  re: reModule,
  secrets: secretsModule,
  string: stringModule,
  sys: sysModule,
  unicodedata: unicodedataModule,
  uuid: uuidModule,
  zoneinfo: zoneinfoModule,
};
