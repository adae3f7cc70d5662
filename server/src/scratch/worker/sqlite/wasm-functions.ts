import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import type { SqlAggregate, SqlFunction } from "./driver";
import type { WasmLibrary } from "./wasm-library";

const [UTF8, DETERMINISTIC] = [1, 0x800];

/** Our SQL functions, as sql.js can call them. Each callback is compiled and never freed, so all databases share them. */
export class WasmFunctions {
  /** What a function threw during the running statement. */
  thrown: Error | undefined;
  private readonly callbacks = new Map<SqlFunction | SqlAggregate, readonly number[]>();

  constructor(private readonly sqlite: WasmLibrary) {}

  addTo(handle: number, definition: SqlFunction | SqlAggregate): void {
    const { sqlite } = this;
    const isScalar = "call" in definition;
    const callbacks =
      this.callbacks.get(definition) ?? (isScalar ? this.scalar(definition) : this.aggregate(definition));
    this.callbacks.set(definition, callbacks);
    const [arity, flags] = isScalar
      ? [definition.arity, definition.isVolatile ? UTF8 : UTF8 | DETERMINISTIC]
      : [1, UTF8];
    sqlite.lend(definition.name, (name) =>
      sqlite.call("create_function_v2", handle, name, arity, flags, 0, ...callbacks, 0),
    );
  }

  private scalar({ call }: SqlFunction): number[] {
    const callback = this.sqlite.callback("viii", (context, count, values) =>
      this.give(context, () => call(this.argumentsAt(values, count))),
    );
    return [callback, 0, 0];
  }

  private aggregate({ finish }: SqlAggregate): number[] {
    const groups = new Map<number, SqliteValue[]>();
    const groupOf = (context: number): number => this.sqlite.call("aggregate_context", context, 1);
    const step = this.sqlite.callback("viii", (context, count, values) => {
      const seen = groups.get(groupOf(context)) ?? [];
      groups.set(groupOf(context), seen);
      seen.push(...this.argumentsAt(values, count));
    });
    const final = this.sqlite.callback("vi", (context) => {
      this.give(context, () => finish(groups.get(groupOf(context)) ?? []));
      groups.delete(groupOf(context));
    });
    return [0, step, final];
  }

  private argumentsAt(address: number, length: number): SqliteValue[] {
    return Array.from({ length }, (_, index) => this.sqlite.read("value", this.sqlite.pointerAt(address + 4 * index)));
  }

  private give(context: number, compute: () => SqliteValue): void {
    try {
      this.sqlite.write("result", compute(), context);
    } catch (error) {
      this.thrown ??= error as Error;
      this.sqlite.lend("", (text) => this.sqlite.call("result_error", context, text, 0));
    }
  }
}
