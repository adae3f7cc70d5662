import type { Interpreter } from "../interpreter";
import { List } from "../objects/containers";
import { fn, method, nativeClass, NO_OP, type Members } from "../objects/native";
import { Instance, NativeContextManager, type Value } from "../objects/value";

// Nothing is ever logged or warned of, so no message is formatted.

const LEVELS = { NOTSET: 0n, DEBUG: 10n, INFO: 20n, WARNING: 30n, WARN: 30n, ERROR: 40n, CRITICAL: 50n, FATAL: 50n };

const ignoring = (names: string): Members => Object.fromEntries(names.split(" ").map((name) => [name, NO_OP]));
const MESSAGES = ignoring("debug info warning warn error exception critical fatal log");

export function loggingModule(py: Interpreter): Members {
  const quiet = { ...ignoring("__init__ setLevel addFilter removeFilter"), level: 0n };
  const speaking = {
    ...quiet,
    ...MESSAGES,
    isEnabledFor: fn(() => false),
    getEffectiveLevel: fn(() => LEVELS.CRITICAL + 1n),
  };
  const loggers = new Map<Value, Instance>();
  const loggerNamed = (name: Value): Instance => {
    const made = loggers.get(name) ?? new Instance(logger);
    if (!loggers.has(name)) made.attributes.setCertain("name", name);
    loggers.set(name, made);
    return made;
  };
  const logger = nativeClass("logging.Logger", [], {
    ...speaking,
    ...ignoring("addHandler removeHandler handle"),
    handlers: new List(),
    propagate: true,
    disabled: false,
    hasHandlers: fn(() => false),
    getChild: method((self) => self),
  });
  const handler = nativeClass("logging.Handler", [], { ...quiet, ...ignoring("setFormatter flush close") });
  const classes = (names: string, base = nativeClass("logging.Filterer", [], quiet)): Members =>
    Object.fromEntries(names.split(" ").map((name) => [name, nativeClass(`logging.${name}`, [base])]));
  return {
    ...LEVELS,
    ...MESSAGES,
    ...ignoring("basicConfig disable captureWarnings addLevelName setLoggerClass"),
    ...classes("Filter Formatter LogRecord"),
    ...classes("StreamHandler FileHandler NullHandler", handler),
    Logger: logger,
    LoggerAdapter: nativeClass("logging.LoggerAdapter", [], speaking),
    Handler: handler,
    root: loggerNamed("root"),
    getLoggerClass: fn(() => logger),
    getLogger: fn((call) => {
      const name = call.bind("name?")[0] ?? "root";
      return py.isolated(() => loggerNamed(name));
    }),
  };
}

export const loggingConfigModule = (): Members => ignoring("dictConfig fileConfig");

export function warningsModule(): Members {
  return {
    ...ignoring("warn warn_explicit simplefilter filterwarnings resetwarnings"),
    catch_warnings: fn(
      ({ keywords }) => new NativeContextManager((body) => body(keywords.get("record") ? new List() : null)),
    ),
    deprecated: fn(() => fn(({ args: [decorated = null] }) => decorated)),
  };
}
