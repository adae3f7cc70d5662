import { asString, fn, IDENTITY, type Call, type Members } from "../../python";
import { Undecidable } from "../../values/errors";
import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { parentOf, within } from "../project/paths";
import { sideEffectsOf } from "../project/side-effects";

/** django-configurations' `values`: each stands for its default, or for the variable of its name. */
const VALUES = `
import os

import dj_database_url


class Value:
    def __new__(cls, default: object = None, *_: object, environ_name: str | None = None, **__: object) -> object:
        return os.environ.get("DJANGO_" + environ_name, default) if environ_name and cls is Value else default


class BooleanValue(Value): ...


IntegerValue = PositiveIntegerValue = FloatValue = DecimalValue = ListValue = TupleValue = DictValue = BooleanValue
SetValue = EmailValue = URLValue = PathValue = SecretValue = BackendsValue = BooleanValue


def DatabaseURLValue(default: str | None = None, alias: str = "default", **_: object) -> dict:
    return {alias: dj_database_url.config(default=default)}
`;

const CONFIGURATION = `
class Configuration:
    @classmethod
    def setup(cls) -> None: ...

    pre_setup = post_setup = setup
`;

export function installConfigurations(dj: Django): void {
  defineSource(dj, "configurations", CONFIGURATION);
  defineSource(dj, "configurations.values", VALUES);
}

/** Runs each file in the namespace of the module that includes it. A `*` may stand in a file's name. */
function include(dj: Django, call: Call): null {
  const { py } = dj;
  const { frame } = call.site;
  if (!frame) throw new Undecidable("the module that includes these settings is not known");
  for (const given of call.args) {
    const path = within(parentOf(frame.source.path) ?? "", asString(py.str(given)));
    const folder = parentOf(path) ?? "";
    const [start = "", end] = path.slice(folder.length + 1).split("*");
    const fits = (name: string): boolean =>
      end === undefined ? name === start : name.startsWith(start) && name.endsWith(end);
    const files = (py.sources.list(folder) ?? []).filter(fits).map((name) => `${folder}/${name}`);
    for (const file of files.filter((each) => each !== frame.source.path).sort()) {
      sideEffectsOf(dj).ran.add(file);
      py.modules.runIn(frame.module, file);
    }
  }
  return null;
}

export function splitSettings(dj: Django): Members {
  return { include: fn((call) => include(dj, call)), optional: IDENTITY };
}
