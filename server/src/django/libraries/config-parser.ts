import { Dict, fn, type Call, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { absolutePath, isOwnFile } from "../project/own-files";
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

/** The options of an INI file, by section. A line that is indented further continues the value above it. */
export function readIni(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let options: Map<string, string> | undefined;
  let last: { name: string; indent: number } | undefined;
  for (const written of text.split(/\r\n?|\n/).filter((each) => !/^\s*([#;]|$)/.test(each))) {
    const [line, indent] = [written.trim(), written.search(/\S/)];
    const header = /^\[(.+)\]/.exec(line)?.[1];
    const [, name, value = ""] = /^([^=:]+)[=:](.*)/.exec(line) ?? [];
    if (last && indent > last.indent) options?.set(last.name, `${options.get(last.name) ?? ""}\n${line}`);
    else if (header !== undefined) {
      sections.set(header, (options = sections.get(header) ?? new Map<string, string>()));
      last = undefined;
    } else if (name !== undefined) {
      last = { name: name.trim(), indent };
      options?.set(last.name, value.trim());
    }
  }
  return sections;
}

const MOST_REFERENCES = 10;

/** One section as `ConfigParser` gives it: names in any case, over `[DEFAULT]`, with `%(name)s` and `%%` filled in. */
export function iniOptions(text: string, section: string): (name: string) => Value | undefined {
  const sections = readIni(text);
  const written = sections.has(section) ? ["DEFAULT", section].flatMap((each) => [...(sections.get(each) ?? [])]) : [];
  const options = new Map(written.map(([name, value]) => [name.toLowerCase(), value]));
  const get = (name: string, depth: number): string | undefined =>
    options.get(name.toLowerCase())?.replace(/%(?:%|\(([^)]+)\)s)?/g, (whole, other: string | undefined) => {
      const value = whole === "%%" ? "%" : other && depth < MOST_REFERENCES ? get(other, depth + 1) : undefined;
      if (value === undefined) throw new Undecidable(`the option ${name} has a \`%\` that configparser refuses`);
      return value;
    });
  return (name) => {
    const value = get(name, 0);
    return value === undefined ? undefined : withoutSecrets(new Map([...options, [name, value]])).get(name);
  };
}

/** Only the project's own files are read: one elsewhere describes some other machine, or holds its secrets. */
function sectionsOf({ py, root }: Django, call: Call): Value {
  const name = py.str(call.args[0] ?? null);
  const path = typeof name === "string" ? absolutePath(root, name) : "";
  const text = isOwnFile(py.sources, root, path) ? py.sources.read(path) : undefined;
  return new Dict(
    Array.from(readIni(text ?? ""), ([section, options]) => [section, new Dict(withoutSecrets(options))] as const),
  );
}

export function installConfigParser(dj: Django): void {
  dj.define("configparser._files", () => ({ sections_of: fn((call) => sectionsOf(dj, call)) }));
  defineSource(dj, "configparser", SOURCE);
}
