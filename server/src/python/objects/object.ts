let objects = 0;

/** Every value that isn't a scalar. */
export abstract class PyObject {
  readonly id = ++objects;

  /** For the modules that `Unknown` itself is built on. Others use `instanceof`. */
  get isUnknown(): boolean {
    return false;
  }

  /** Whether it is a class, a function or a module. */
  get isDefinition(): boolean {
    return false;
  }

  /** What tells it from other keys of a dict. */
  get key(): string {
    return `o${this.id}`;
  }
}
