import {
  asClass,
  asString,
  assumed,
  Class,
  fn,
  IDENTITY,
  Instance,
  method,
  Module,
  nativeClass,
  NativeContextManager,
  NO_OP,
  Property,
  randomText,
  STR,
} from "../../python";
import { Unknown, type Call, type Members, type Value } from "../../python";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Raised } from "../../values/errors";
import { CivilTime } from "../../values/time";
import type { Django } from "../context";
import { lazyMembers } from "./lazy";
import { installSignals } from "./signals";
import { installTimezone } from "./timezone";

/** Text stays in the language that it is written in. */
export function untranslated(): Members {
  const second = fn(({ args }) => args[1] ?? null);
  const plural = (skip: number): Value => fn(({ args }) => args[skip + (args[skip + 2] === 1n ? 0 : 1)] ?? null);
  const eager = { gettext: IDENTITY, ugettext: IDENTITY, pgettext: second, ngettext: plural(0), npgettext: plural(1) };
  return {
    ...eager,
    ...Object.fromEntries(Object.entries(eager).map(([name, value]) => [`${name}_lazy`, value])),
    gettext_noop: IDENTITY,
  };
}

function translation({ py, settings }: Django): Members {
  return {
    ...untranslated(),
    get_language: fn(() => {
      const language = settings.text("LANGUAGE_CODE") ?? "";
      py.assume(assumed("language", language));
      return language;
    }),
    activate: NO_OP,
    deactivate: NO_OP,
    override: fn(() => new NativeContextManager((body) => body(null))),
  };
}

/** A class that users may extend, whose plain use is a property of one of the evaluator's own kinds. */
function propertyClass(name: string, kind: "cached" | "class"): Class {
  const cls: Class = nativeClass(`django.utils.functional.${name}`, [], {
    __new__: fn(({ args: [made, getter = null] }) =>
      made instanceof Class && made !== cls ? new Instance(made) : new Property(getter, null, kind),
    ),
    __init__: method((self, { py, args: [getter = null] }) => (py.setAttribute(self, "func", getter), null)),
    __get__: method((self, { py, args: [instance = null, owner = null] }) => {
      const subject = kind === "class" ? owner : instance;
      return subject === null ? self : py.call(py.getAttribute(self, "func"), [subject]);
    }),
  });
  return cls;
}

function functional({ py }: Django): Members {
  return {
    ...lazyMembers(py),
    cached_property: propertyClass("cached_property", "cached"),
    classproperty: propertyClass("classproperty", "class"),
    keep_lazy: fn(() => IDENTITY),
    keep_lazy_text: IDENTITY,
  };
}

function ofText(convert: (text: string) => Value): Value {
  return fn((call: Call) => {
    const text = call.py.str(call.args[0] ?? null);
    return text instanceof Unknown ? text.derive(call.site.text ?? text.text) : convert(text);
  });
}

/** A slug is the words of a text joined by hyphens, from its first letter or digit to its last. */
function slug(text: string, keepsUnicode: boolean): string {
  const spelled = keepsUnicode ? text.normalize("NFKC") : text.normalize("NFKD").replace(/\P{ASCII}/gu, "");
  const words = spelled
    .toLowerCase()
    .split(/[-\s]/)
    .flatMap((word) => word.match(/[\p{L}\p{N}_]/gu)?.join("") ?? []);
  return /[^-_](?:.*[^-_])?/u.exec(words.join("-"))?.[0] ?? "";
}

function text({ py }: Django): Members {
  return {
    capfirst: ofText((given) => given.charAt(0).toUpperCase() + given.slice(1)),
    format_lazy: fn((call) => {
      const [template, rest] = call.shift();
      return py.apply(py.getAttribute(template, "format"), rest);
    }),
    slugify: fn((call) => {
      const [, keepsUnicode] = call.bind("value", "allow_unicode?");
      return py.apply(
        ofText((given) => slug(given, py.isTrue(keepsUnicode))),
        call,
      );
    }),
  };
}

function moduleLoading({ py }: Django): Members {
  return {
    import_string: fn((call) => {
      const dotted = asString(call.bind("dotted_path")[0]);
      const dot = dotted.lastIndexOf(".");
      const module = py.modules.load(dotted.slice(0, dot));
      const isMissing =
        module instanceof Module ? py.findAttribute(module, dotted.slice(dot + 1)) === undefined : false;
      if (isMissing || py.modules.isSurelyMissing(dotted.slice(0, dot))) {
        throw new Raised("ImportError", `\`${dotted}\` can't be imported.`);
      }
      return py.importName(dotted);
    }),
    module_has_submodule: fn((call) => {
      const [module, name] = call.bind("package", "module_name");
      return module instanceof Module && py.modules.locate(`${module.name}.${asString(name)}`) !== undefined;
    }),
  };
}

/** A decorator that changes nothing, used bare or with options. */
const OPTIONAL_ARGUMENTS = fn(({ args: [first] }) => (first === undefined ? IDENTITY : first));

export function installUtilities(dj: Django): void {
  installTimezone(dj);
  installSignals(dj);
  dj.define("django.utils.translation", () => translation(dj));
  dj.define("django.utils.functional", () => functional(dj));
  dj.define("django.utils.text", () => text(dj));
  dj.define("django.utils.module_loading", () => moduleLoading(dj));
  dj.define("django.utils.deconstruct", () => ({ deconstructible: OPTIONAL_ARGUMENTS }));
  // An evaluation has one thread, and awaits at once.
  dj.define("asgiref.local", () => ({
    Local: nativeClass("asgiref.local.Local", [asClass(dj.py.importName("threading.local"))], { __init__: NO_OP }),
  }));
  dj.define("asgiref.sync", () => ({ sync_to_async: OPTIONAL_ARGUMENTS, async_to_sync: OPTIONAL_ARGUMENTS }));
  dj.define("django.utils.encoding", () => ({
    force_str: ofText((given) => given),
    smart_str: ofText((given) => given),
  }));
  dj.define("django.utils.crypto", () => ({
    get_random_string: fn((call) => {
      const [length, alphabet] = call.bind("length", "allowed_chars?");
      return alphabet === undefined ? randomText(call, length) : call.unknown("it is new each time", { cls: STR });
    }),
  }));
  dj.define("django.utils.safestring", () => ({ mark_safe: IDENTITY }));
  dj.define("django.utils.dateparse", () => ({
    parse_date: ofText((given) => CivilDate.parse(given) ?? null),
    parse_time: ofText((given) => CivilTime.parse(given) ?? null),
    parse_datetime: ofText((given) => DateTime.parse(given) ?? null),
  }));
  dj.define("django.core.serializers.json", () => ({
    DjangoJSONEncoder: nativeClass("django.core.serializers.json.DjangoJSONEncoder", [], {}, { isPartial: true }),
  }));
}
