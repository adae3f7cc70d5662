import { Dict } from "./containers";
import { type Holder, Module, Unknown, type Value } from "./value";

/** `__dict__`: a view of an object's attributes. */
export class AttributeDict extends Dict {
  constructor(private readonly holder: Holder) {
    super();
  }

  override get size(): number {
    return this.holder.attributes.names().length;
  }

  override has(key: Value): boolean {
    return typeof key === "string" && this.holder.attributes.has(key);
  }

  override get(key: Value): Value | undefined {
    return typeof key === "string" ? this.holder.attributes.get(key) : undefined;
  }

  override keys(): Value[] {
    return this.holder.attributes.names();
  }

  override entries(): (readonly [Value, Value])[] {
    return this.holder.attributes.entries();
  }

  override set(key: Value, value: Value): void {
    if (typeof key === "string") this.holder.attributes.set(key, value);
    else if (key instanceof Unknown) this.overlay(key);
  }

  override overlay(more: Value | undefined): this {
    if (this.holder instanceof Module && more instanceof Unknown) this.holder.unreadNames ??= more;
    return super.overlay(more);
  }

  override delete(key: Value): boolean {
    const isThere = this.has(key);
    if (typeof key === "string") this.holder.attributes.delete(key);
    return isThere;
  }

  override clear(): void {
    for (const key of this.keys()) this.delete(key);
  }
}
