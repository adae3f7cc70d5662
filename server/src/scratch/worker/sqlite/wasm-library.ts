import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import type { SqliteValue } from "../../../orm/fields/sqlite-literal";

type Argument = number | bigint;
type Exported = (...args: Argument[]) => number;

/** A file in the module's own memory. Closing it removes it. */
export interface MemoryFile {
  readonly filename: string;
  close(): void;
}

/** What sql.js's Emscripten module exports besides its own classes, which lose the difference between 1 and 1.0. */
interface EmscriptenModule {
  readonly [name: `_${string}`]: Exported | undefined;
  readonly Database: new (content: Uint8Array) => MemoryFile;
  addFunction(callback: (...args: number[]) => void, signature: string): number;
}

interface WasmInstance {
  readonly exports: Record<string, unknown>;
}

/** Node's typings leave this global to the DOM's. */
declare const WebAssembly: {
  readonly Memory: new () => { readonly buffer: ArrayBuffer };
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => WasmInstance;
};

const [INTEGER, FLOAT, TEXT, BLOB] = [1, 2, 3, 4];
/** Tells SQLite to copy a text or a blob. */
const TRANSIENT = -1;
/** Spelled out, since names that are put together for each cell take longer to look up than the cell does to read. */
const READERS = {
  column: {
    type: "column_type",
    double: "column_double",
    blob: "column_blob",
    text: "column_text",
    bytes: "column_bytes",
  },
  value: { type: "value_type", double: "value_double", blob: "value_blob", text: "value_text", bytes: "value_bytes" },
} as const;

/**
 * Node 20 optimizes SQLite's largest functions after a few statements. That takes longer than a whole command, which
 * can't exit meanwhile. A module reads the budget as it is made, and V8's code caches need the flag at its default.
 */
function compile(bytes: Uint8Array): object {
  if (!process.versions.v8.startsWith("11.3.")) return new WebAssembly.Module(bytes);
  setFlagsFromString("--wasm-tiering-budget=1000000000");
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    setFlagsFromString("--wasm-tiering-budget=1800000");
  }
}

/** SQLite's C interface, in sql.js's WebAssembly build. */
export class WasmLibrary {
  private readonly functions = new Map<string, Exported>();

  private constructor(
    private readonly module: EmscriptenModule,
    private readonly memory: { readonly buffer: ArrayBuffer },
  ) {}

  static async load(): Promise<WasmLibrary> {
    const { default: initialise } = await import("sql.js");
    const compiled = compile(readFileSync(require.resolve("sql.js/dist/sql-wasm.wasm")));
    let exported: unknown[] = [];
    const instantiateWasm = (imports: object, receive: (instance: WasmInstance) => void): void => {
      const instance = new WebAssembly.Instance(compiled, imports);
      exported = Object.values(instance.exports);
      receive(instance);
    };
    const module = (await initialise({ instantiateWasm })) as EmscriptenModule;
    const memory = exported.find((item) => item instanceof WebAssembly.Memory);
    if (!memory) throw new Error("sql.js exports no memory");
    return new WasmLibrary(module, memory);
  }

  /** Calls `sqlite3_<name>`. */
  call(name: string, ...args: Argument[]): number {
    let target = this.functions.get(name);
    if (!target) this.functions.set(name, (target = this.exported(`sqlite3_${name}`)));
    return target(...args);
  }

  callback(signature: string, callback: (...args: number[]) => void): number {
    return this.module.addFunction(callback, signature);
  }

  memoryFile(content: Uint8Array): MemoryFile {
    return new this.module.Database(content);
  }

  pointerAt(address: number): number {
    return new DataView(this.memory.buffer).getUint32(address, true);
  }

  /** The text that ends at the first NUL. */
  textAt(address: number): string {
    const rest = Buffer.from(this.memory.buffer, address);
    return rest.toString("utf8", 0, rest.indexOf(0));
  }

  /** Lends `use` a copy of `content` in SQLite's memory, with a NUL after it. */
  lend<T>(content: string | Uint8Array, use: (address: number, size: number) => T): T {
    const bytes = Buffer.from(content);
    const address = this.exported("malloc")(bytes.length + 1);
    if (address === 0) throw new Error("SQLite ran out of memory");
    new Uint8Array(this.memory.buffer).fill(0, address, address + bytes.length + 1).set(bytes, address);
    try {
      return use(address, bytes.length);
    } finally {
      this.exported("free")(address);
    }
  }

  /** Reads a statement's column or a function's argument. */
  read(family: "column" | "value", ...place: number[]): SqliteValue {
    const names = READERS[family];
    const type = this.call(names.type, ...place);
    if (type === FLOAT) return this.call(names.double, ...place);
    if (type !== INTEGER && type !== TEXT && type !== BLOB) return null;
    // The build can't read a 64-bit integer, except as text.
    const address = this.call(type === BLOB ? names.blob : names.text, ...place);
    const size = this.call(names.bytes, ...place);
    const bytes = Buffer.from(this.memory.buffer, address, size);
    return type === BLOB ? Uint8Array.from(bytes) : type === TEXT ? bytes.toString() : BigInt(bytes.toString());
  }

  /** Sets a statement's parameter or a function's result. Both are NULL to begin with. */
  write(family: "bind" | "result", value: SqliteValue, ...place: number[]): void {
    if (typeof value === "bigint") this.call(`${family}_int64`, ...place, value);
    else if (typeof value === "number") this.call(`${family}_double`, ...place, value);
    else if (value !== null) {
      const name = `${family}_${typeof value === "string" ? "text" : "blob"}`;
      this.lend(value, (address, size) => this.call(name, ...place, address, size, TRANSIENT));
    }
  }

  private exported(name: string): Exported {
    const target = this.module[`_${name}`];
    if (!target) throw new Error(`sql.js doesn't export ${name}`);
    return target;
  }
}
