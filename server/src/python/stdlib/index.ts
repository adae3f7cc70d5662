import type { Interpreter } from "../interpreter";
import type { Members } from "../objects/native";
import { ABSTRACT_COLLECTIONS, collectionsModule } from "./collections";
import { pickleModule } from "./copy";
import { DATA_MODULES } from "./data-modules";
import { dataclassesModule } from "./dataclasses";
import { enumModule } from "./enum";
import { functoolsModule, itertoolsModule, operatorModule } from "./functional";
import { inspectModule } from "./inspect";
import { contextlibModule, copyModule, typesModule } from "./objects";
import { contextvarsModule, threadingModule } from "./threading";
import { abcModule, typingModule } from "./typing";
import { weakrefModule } from "./weakref";

/** The rest of the standard library is unknown, like any module that isn't found. */
export function defineStandardLibrary(py: Interpreter): void {
  const modules: Readonly<Record<string, (py: Interpreter) => Members>> = {
    ...DATA_MODULES,
    _collections_abc: () => ABSTRACT_COLLECTIONS,
    abc: abcModule,
    builtins: () => Object.fromEntries(py.builtins),
    collections: collectionsModule,
    "collections.abc": () => ABSTRACT_COLLECTIONS,
    contextlib: contextlibModule,
    contextvars: contextvarsModule,
    copy: copyModule,
    dataclasses: dataclassesModule,
    enum: enumModule,
    functools: functoolsModule,
    inspect: inspectModule,
    itertools: itertoolsModule,
    operator: operatorModule,
    pickle: pickleModule,
    threading: threadingModule,
    types: typesModule,
    typing: typingModule,
    typing_extensions: typingModule,
    weakref: weakrefModule,
  };
  for (const [name, members] of Object.entries(modules)) py.modules.define(name, () => members(py));
}
