import { Dict, fn, type Call, type Value } from "../../python";
import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { within } from "../project/paths";
import { withoutSecrets } from "../secrets";

const SOURCE = `
from configparser._files import sections_of

_UNSET = object()


class Error(Exception): ...
class NoSectionError(Error): ...
class NoOptionError(Error): ...


class SectionProxy:
    def __init__(self, parser: "ConfigParser", name: str) -> None:
        self.parser, self.name = parser, name

    def __getitem__(self, option: str) -> str:
        return self.parser.get(self.name, option)

    def __contains__(self, option: str) -> bool:
        return self.parser.has_option(self.name, option)

    def __getattr__(self, getter: str) -> object:
        read = getattr(self.parser, getter)
        return lambda option, fallback=None, **_: read(self.name, option, fallback=fallback)


class ConfigParser:
    def __init__(self, defaults: dict | None = None, *_: object, **__: object) -> None:
        self.known = {"DEFAULT": dict(defaults or {})}

    def read(self, names: object, encoding: str | None = None) -> list:
        for name in names if isinstance(names, (list, tuple)) else [names]:
            self.read_dict(sections_of(name))
        return []

    def read_dict(self, sections: dict) -> None:
        for name, options in sections.items():
            self.known.setdefault(name, {}).update({key.lower(): value for key, value in options.items()})

    def add_section(self, name: str) -> None:
        self.read_dict({name: {}})

    def set(self, section: str, option: str, value: str) -> None:
        self.read_dict({section: {option: value}})

    def sections(self) -> list[str]:
        return [name for name in self.known if name != "DEFAULT"]

    def items(self, section: str) -> list[tuple[str, str]]:
        return list({**self.known["DEFAULT"], **self.known.get(section, {})}.items())

    def has_section(self, section: str) -> bool:
        return section in self.known

    __contains__ = has_section

    def __getitem__(self, section: str) -> SectionProxy:
        return SectionProxy(self, section)

    def has_option(self, section: str, option: str) -> bool:
        return section in self.known and option.lower() in dict(self.items(section))

    def _read_as(self, kind: object, section: str, option: str, fallback: object) -> object:
        if self.has_option(section, option):
            return kind(dict(self.items(section))[option.lower()])
        if fallback is _UNSET:
            raise (NoOptionError if section in self.known else NoSectionError)(f"No file sets [{section}] {option}.")
        return fallback

    def _convert_to_boolean(self, text: str) -> bool:
        return text.lower() in ("1", "on", "true", "yes")

    def get(self, section: str, option: str, fallback: object = _UNSET, **_: object) -> str:
        return self._read_as(str, section, option, fallback)

    def getint(self, section: str, option: str, fallback: object = _UNSET, **_: object) -> int:
        return self._read_as(int, section, option, fallback)

    def getfloat(self, section: str, option: str, fallback: object = _UNSET, **_: object) -> float:
        return self._read_as(float, section, option, fallback)

    def getboolean(self, section: str, option: str, fallback: object = _UNSET, **_: object) -> bool:
        return self._read_as(self._convert_to_boolean, section, option, fallback)


RawConfigParser = SafeConfigParser = ConfigParser
`;

/** The one-line options of an INI file, by section. */
export function readIni(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let options: Map<string, string> | undefined;
  for (const line of text.split(/\r?\n/)) {
    const header = /^\[(.+)\]/.exec(line)?.[1];
    const [, name, value = ""] = /^([^\s#;=:][^=:]*)[=:](.*)/.exec(line) ?? [];
    if (header !== undefined) sections.set(header, (options = sections.get(header) ?? new Map<string, string>()));
    else if (name !== undefined) options?.set(name.trim(), value.trim());
  }
  return sections;
}

/** Only the project's own files are read: one elsewhere describes some other machine, or holds its secrets. */
function sectionsOf({ py, root }: Django, call: Call): Value {
  const name = py.str(call.args[0] ?? null);
  const path = typeof name === "string" && !name.includes("..") ? within(root, name) : "";
  const text = path.startsWith(`${root}/`) ? py.sources.read(path) : undefined;
  return new Dict(
    Array.from(readIni(text ?? ""), ([section, options]) => [section, new Dict(withoutSecrets(options))] as const),
  );
}

export function installConfigParser(dj: Django): void {
  dj.define("configparser._files", () => ({ sections_of: fn((call) => sectionsOf(dj, call)) }));
  defineSource(dj, "configparser", SOURCE);
}
