import {
  BoundMethod,
  Class,
  Instance,
  isInstalledCode,
  Module,
  type Place,
  statementsIn,
  typeOf,
  type Value,
} from "../../python";
import type { Django } from "../context";

/** What answers the requests of a route. */
export interface View {
  /** Its dotted name. */
  readonly name: string;
  /** The name in its `def` or its `class`, where that is the project's own. */
  readonly place?: Place;
}

/** The class behind a class-based view, a viewset or a page of the admin. Else the function itself. */
function subjectOf({ py }: Django, callback: Value): Value {
  const stated = (name: string): Value | undefined => py.attempt(() => py.findAttribute(callback, name));
  const cls = [stated("view_class"), stated("cls")].find((each) => each instanceof Class);
  const admin = stated("model_admin");
  if (cls) return cls;
  if (admin instanceof Instance) return admin.cls;
  return callback instanceof BoundMethod ? typeOf(callback.self) : callback;
}

export function viewOf(dj: Django, callback: Value): View {
  const { py } = dj;
  const subject = subjectOf(dj, callback);
  const [module, name] = ["__module__", "__name__"].map((each) => {
    const own = subject instanceof Class ? subject.attributes.get(each) : undefined;
    const text = own ?? py.attempt(() => py.findAttribute(subject, each));
    return typeof text === "string" ? text : undefined;
  });
  if (module === undefined || name === undefined) return { name: typeOf(subject).dottedName };
  const home = py.modules.load(module);
  const file = home instanceof Module && home.file !== undefined && !isInstalledCode(home.file) ? home.file : undefined;
  const source = file === undefined ? undefined : py.sources.parse(file);
  const view = { name: `${module}.${name}` };
  for (const node of statementsIn(source?.body ?? [], ({ kind }) => kind !== "function" && kind !== "class")) {
    if (!source) break;
    if (node.kind === "class" && node.name.text === name)
      return { ...view, place: { source, ...rangeOf(node.name.start, name) } };
    if (node.kind === "function" && node.definition.name === name) {
      const start = source.text.indexOf(name, source.text.indexOf("def", node.definition.start) + "def".length);
      return { ...view, place: { source, ...rangeOf(start, name) } };
    }
  }
  return view;
}

const rangeOf = (start: number, name: string): Pick<Place, "start" | "end"> => ({ start, end: start + name.length });
