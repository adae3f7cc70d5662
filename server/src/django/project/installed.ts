import { type FileReader, type Host, isInstalledCode } from "../../python";
import type { Django } from "../context";
import type { Environment } from "./environment";
import { holds, sourceFolders } from "./paths";

const STANDARD_LIBRARY = new Set(
  `abc aifc annotationlib argparse array ast asynchat asyncio asyncore atexit audioop base64 bdb binascii bisect
  builtins bz2 cProfile calendar cgi cgitb chunk cmath cmd code codecs codeop collections colorsys compileall
  compression concurrent configparser contextlib contextvars copy copyreg crypt csv ctypes curses dataclasses
  datetime dbm decimal difflib dis distutils doctest email encodings ensurepip enum errno faulthandler fcntl
  filecmp fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext glob graphlib grp
  gzip hashlib heapq hmac html http imaplib imghdr imp importlib inspect io ipaddress itertools json keyword
  lib2to3 linecache locale logging lzma mailbox mailcap marshal math mimetypes mmap modulefinder multiprocessing
  netrc nis nntplib ntpath nturl2path numbers opcode operator optparse os ossaudiodev pathlib pdb pickle
  pickletools pipes pkgutil platform plistlib poplib posix posixpath pprint profile pstats pty pwd py_compile
  pyclbr pydoc pydoc_data pyexpat queue quopri random re readline reprlib resource rlcompleter runpy sched secrets
  select selectors shelve shlex shutil signal site smtpd smtplib sndhdr socket socketserver spwd sqlite3
  sre_compile sre_constants sre_parse ssl stat statistics string stringprep struct subprocess sunau symtable sys
  sysconfig syslog tabnanny tarfile telnetlib tempfile termios textwrap threading time timeit tkinter token
  tokenize tomllib trace traceback tracemalloc tty turtle types typing unicodedata unittest urllib uu uuid venv
  warnings wave weakref webbrowser wsgiref xdrlib xml xmlrpc zipapp zipfile zipimport zlib zoneinfo`.split(/\s+/),
);

/** Whether importing a top-level package that has no source on the search path would fail. */
function isAbsent(reader: FileReader, environment: Environment | undefined, name: string): boolean {
  if (!environment?.isWhole || name.startsWith("_") || name === "django" || STANDARD_LIBRARY.has(name)) return false;
  const isCompiled = (file: string): boolean => file.startsWith(`${name}.`) && /\.(so|pyd)$/.test(file);
  return !environment.searchPath.some((folder) => reader.list(folder)?.some(isCompiled));
}

const SMALL_PACKAGE_FILES = 24;
const USES_DJANGO = /^(from|import) django\b/m;

/**
 * Whether a large package has nothing to do with Django, as sympy or pydantic. Following it would take most of the
 * time that a project needs to load, and never decides a query.
 */
function isUnrelated(reader: FileReader, folder: string): boolean {
  const modulesIn = (where: string): string[] =>
    (reader.list(where) ?? []).filter((name) => name.endsWith(".py")).map((name) => `${where}/${name}`);
  const folders = sourceFolders(reader, folder, 1);
  if (folders.flatMap(modulesIn).length <= SMALL_PACKAGE_FILES || /django[^/]*$/i.test(folder)) return false;
  const isApp = (where: string): boolean => holds(reader, where, "apps.py") || holds(reader, where, "migrations");
  return !folders.some(isApp) && !modulesIn(folder).some((file) => USES_DJANGO.test(reader.read(file) ?? ""));
}

/** What the evaluator asks about the packages of an environment. */
export function installedPackages({ py, settings, environment }: Django): Pick<Host, "isAbsent" | "declines"> {
  const unrelated = new Map<string, boolean>();
  /** An installed app is read whatever it is, and so is a package that its models are built on. */
  const isNeededBy = (app: string, top: string): boolean => {
    const file = py.modules.locate(`${app}.models`)?.file ?? "";
    const imports = isInstalledCode(file) && py.sources.read(file)?.includes(`\nfrom ${top}.`);
    return app.split(".")[0] === top || imports === true;
  };
  const isLeftUnread = (top: string): boolean => {
    const [folder = ""] = py.modules.locate(top)?.folders ?? [];
    if (STANDARD_LIBRARY.has(top) || !isInstalledCode(folder) || !isUnrelated(py.sources, folder)) return false;
    return !settings.installedApps.some((app) => isNeededBy(app, top));
  };
  return {
    isAbsent: (name) => isAbsent(py.sources, environment, name),
    declines(name) {
      const top = name.split(".")[0] ?? name;
      const isDeclined = unrelated.get(top) ?? isLeftUnread(top);
      // The apps are not known until the settings have run.
      if (settings.moduleName !== undefined) unrelated.set(top, isDeclined);
      return isDeclined ? `\`${top}\` is not read, being a large package that doesn't use Django` : undefined;
    },
  };
}
