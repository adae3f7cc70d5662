import type { Interpreter } from "../interpreter";
import type { Members } from "../objects/native";
import { binasciiModule, hashlibModule, hmacModule, zlibModule } from "./binary";
import { calendarModule, datetimeModule, zoneinfoModule } from "./datetime";
import { decimalModule } from "./decimal";
import { importlibMetadataModule, importlibModule, importlibUtilModule, pkgutilModule } from "./imports";
import { ioModule } from "./io";
import { jsonModule } from "./json";
import { loggingConfigModule, loggingModule, warningsModule } from "./logging";
import { mathModule, uuidModule } from "./numbers";
import { osPathModule, pathlibModule } from "./paths";
import { randomModule, secretsModule } from "./random";
import { reModule } from "./regex";
import { errnoModule, osModule, platformModule, sysModule } from "./system";
import { codecsModule, gettextModule, stringModule, unicodedataModule } from "./text";
import { timeModule } from "./time";

type Table = Readonly<Record<string, (py: Interpreter) => Members>>;

/** Elsewhere these stay unknown: their objects are often handed to code that isn't read, or they depend on the machine. */
const FOR_REQUESTS: Table = {
  binascii: binasciiModule,
  codecs: codecsModule,
  errno: errnoModule,
  gettext: gettextModule,
  hashlib: hashlibModule,
  hmac: hmacModule,
  "importlib.metadata": importlibMetadataModule,
  io: ioModule,
  logging: loggingModule,
  "logging.config": loggingConfigModule,
  pkgutil: pkgutilModule,
  platform: platformModule,
  time: timeModule,
  warnings: warningsModule,
  zlib: zlibModule,
};

/** The modules for text, numbers, times and the system. */
export const DATA_MODULES: Table = {
  ...Object.fromEntries(
    Object.entries(FOR_REQUESTS).map(([name, members]) => [
      name,
      (py: Interpreter) => (py.modules.readsThrough ? members(py) : {}),
    ]),
  ),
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
