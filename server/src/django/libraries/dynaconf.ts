import { fn, type Members } from "../../python";
import { assuming } from "../../values/assumptions";
import type { Django } from "../context";

/** Dynaconf's hook may replace any setting, from files and variables that are not read here. */
export function dynaconf(dj: Django): Members {
  const DjangoDynaconf = fn((call) => {
    dj.settings.unreadCode.add(assuming("settingsUntouched", "DjangoDynaconf()"));
    return call.unknown("Dynaconf's files are not read");
  });
  return { DjangoDynaconf };
}
