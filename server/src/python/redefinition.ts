import type { Interpreter } from "./interpreter";
import type { Class } from "./objects/class";
import { changesNothing } from "./objects/journal";
import type { Namespace } from "./objects/namespace";
import { Instance, MethodWrapper, type Module, Property, UserFunction, type Value } from "./objects/value";
import { IMPLICIT_WRAPPERS } from "./runtime/classes";
import { Frame } from "./runtime/frame";
import { importedNames } from "./runtime/imports";
import type { Block, SourceFile, Statement, StatementOf } from "./syntax/ast";
import type { Splice } from "./syntax/splice";
import { expressionsOf, namesBoundBy, partsOf, sharesScope, statementsIn } from "./syntax/walk";

/** What a `def`, an assignment to one name or a nested class such as `Meta` has bound. */
export interface Binding {
  readonly name: string;
  readonly value: Value;
  readonly statement: Statement;
}

/** Whether a class only holds some values. */
function isRecord({ args, decorators, body }: StatementOf<"class">): boolean {
  return args.length + decorators.length === 0 && body.every(({ kind }) => kind === "assign");
}

function boundName(node: Statement): string | undefined {
  if (node.kind === "function") return node.definition.name;
  if (node.kind === "class") return isRecord(node) ? node.name.text : undefined;
  const target = node.kind === "assign" && node.targets.length === 1 && !node.annotation ? node.targets[0] : undefined;
  return target?.kind === "name" ? target.name : undefined;
}

function namesReadBy(node: Statement): string[] {
  if (node.kind === "class") return node.body.flatMap(namesInValue);
  return expressionsOf(node)
    .flatMap(partsOf)
    .flatMap((part) => (part.kind === "name" ? part.name : []));
}

function namesInValue(node: Statement): string[] {
  return namesReadBy(node.kind === "assign" ? { ...node, targets: [] } : node);
}

/** Whether a class would hold it as it is, and tell it nothing. */
export function isPlainValue({ value, statement }: Binding): boolean {
  return statement.kind !== "function" && !(value instanceof Instance && value.cls.ownerOf("__set_name__"));
}

/** Whether a `def` has made it, with no decorators but those that change how it is called. */
export function isPlainFunction({ value, statement }: Binding): boolean {
  const inner = value instanceof Property ? value.getter : value instanceof MethodWrapper ? value.callable : value;
  if (statement.kind !== "function" || IMPLICIT_WRAPPERS.has(statement.definition.name)) return false;
  const isOwn = inner instanceof UserFunction && inner.definition === statement.definition;
  return isOwn && statement.decorators.length === Number(inner !== value);
}

/**
 * Runs the statements that an edit has put into a module that has already run, or into one of its classes. It does so only where
 * that gives what running the module again would: each binds one name, changes nothing else, and reads no name that is bound later.
 */
export class Redefinition {
  private constructor(
    private readonly py: Interpreter,
    private readonly module: Module,
    private readonly source: SourceFile,
    private readonly splice: Splice,
    /** Absent at the top level. */
    readonly cls: Class | undefined,
  ) {}

  /** For a syntax tree that has taken in the splice. Undefined where the module or the class can't be told. */
  static of(py: Interpreter, source: SourceFile, splice: Splice): Redefinition | undefined {
    const [module, ...others] = py.modules.fromFiles().filter(({ file }) => file === source.path);
    const cls = splice.owner && py.classes.get(splice.owner);
    if (!module || others.length > 0 || module.incomplete || (splice.owner && !cls)) return undefined;
    const isCertain = !cls?.facts.guessed?.length && !cls?.attributes.assumptionsOf("__module__").length;
    return isCertain ? new Redefinition(py, module, source, splice, cls) : undefined;
  }

  get namespace(): Namespace {
    return (this.cls ?? this.module).attributes;
  }

  /** The class and its subclasses, in the order in which they were made. */
  get family(): Class[] {
    const { cls } = this;
    return cls ? this.py.nameLog.classes.filter((each) => each.extends(cls)) : [];
  }

  /** Whether anything lasting may rest on a name, or on its absence. */
  wasRead(name: string): boolean {
    const namespaces = [this.namespace, ...this.family.map(({ attributes }) => attributes)];
    return namespaces.some(({ reads }) => reads?.has(name) ?? true);
  }

  /** What the removed statements had bound, as far as running them again tells, and what the added ones bind. */
  run(): { readonly removed: Binding[]; readonly added: Binding[] } | undefined {
    const [removed, added] = [this.splice.removed, this.splice.added].map((block) =>
      // A docstring binds nothing that is followed.
      block.filter((node) => node.kind !== "expression" || node.value.kind !== "constant"),
    );
    if (!removed || !added || !this.standsAlone(removed) || !this.standsAlone(added)) return undefined;
    let old: Binding[] | undefined;
    const isQuiet = changesNothing(() => {
      old = this.bindingsOf(removed);
      this.bindingsOf(added);
    });
    const fresh = isQuiet ? this.bindingsOf(added) : undefined;
    return old && fresh && { removed: old, added: fresh };
  }

  private boundIn(block: Block): string[] {
    return [...statementsIn(block, sharesScope)].flatMap((node) =>
      node.kind === "import" || node.kind === "importFrom"
        ? importedNames(this.py, node, this.module)
        : namesBoundBy(node),
    );
  }

  private standsAlone(statements: Block): boolean {
    const { owner, index, added } = this.splice;
    const { body } = owner ?? this.source;
    const [earlier, later] = [body.slice(0, index), body.slice(index + added.length)];
    const names = statements.map(boundName);
    const others = [...statementsIn([...earlier, ...later], ({ kind }) => kind !== "function")];
    // The log has the reads of a module's names, but not those of a class's while its body runs.
    const taken = new Set([...this.boundIn([...earlier, ...later]), ...(owner ? others.flatMap(namesReadBy) : [])]);
    const afterClass = owner ? this.source.body.slice(this.source.body.indexOf(owner)) : [];
    const unsettled = new Set([...this.boundIn([...later, ...afterClass]), ...names]);
    const readsSettled = (node: Statement): boolean => namesInValue(node).every((name) => !unsettled.has(name));
    const isFree = (name: string | undefined, at: number): boolean =>
      name !== undefined && !(owner && /^__.*(?<!__)$/.test(name)) && !taken.has(name) && names.indexOf(name) === at;
    return names.every(isFree) && statements.every(readsSettled);
  }

  private bindingsOf(statements: Block): Binding[] | undefined {
    const { py, module, source, cls, splice } = this;
    const top = new Frame(py, "module", source, module, module.attributes);
    // In a frame of its own, a statement binds nothing yet, and a function that it makes still sees the module.
    const frame = top.child("class");
    frame.madeClass = cls;
    const local = new Set(this.boundIn(splice.owner?.body.slice(0, splice.index) ?? []));
    for (const name of statements.flatMap((node) => namesReadBy(node).filter((each) => local.has(each)))) {
      const value = cls?.attributes.get(name);
      // A metaclass has replaced such a one.
      if (value === undefined || (value instanceof Instance && value.cls.ownerOf("__get__"))) return undefined;
      frame.locals.set(name, value);
    }
    const bindings: Binding[] = [];
    for (const statement of statements) {
      frame.execute([statement]);
      const name = boundName(statement) ?? "";
      const made = frame.locals.peek(name) === undefined ? undefined : frame.locals.get(name);
      if (made === undefined || frame.locals.assumptionsOf(name).length > 0) return undefined;
      const isGlobal = !cls && statement.kind === "function" && made instanceof UserFunction;
      const value = isGlobal ? new UserFunction(made.definition, top, made.defaults, made.managers) : made;
      bindings.push({ name, value, statement });
    }
    return bindings;
  }
}
