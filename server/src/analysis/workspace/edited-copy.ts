import { ParsedFile, type SourceFile, type Statement, statementsIn } from "../../python";
import { Locator } from "../locate";
import { OpenFile } from "./open-project";
import { SourceText } from "./source-text";

function classesIn({ body }: SourceFile): Extract<Statement, { kind: "class" }>[] {
  return [...statementsIn(body, ({ kind }) => kind !== "function")].filter((each) => each.kind === "class");
}

/** A file with another text, in the project as it is: its classes and the globals of its functions stay the file's own. */
export function editedCopy({ project, source, locator, connect }: OpenFile, text: string): OpenFile {
  const { py } = project.django;
  const variant = new ParsedFile(source.file, text);
  py.modules.loadFile(source.file);
  const originals = classesIn(locator.source);
  for (const statement of classesIn(variant)) {
    const index = originals.findIndex(({ name }) => name.text === statement.name.text);
    const [original] = index < 0 ? [] : originals.splice(index, 1);
    const cls = original && py.classes.get(original);
    if (cls) py.classes.set(statement, cls);
  }
  return new OpenFile(project, new SourceText(source.file, text), new Locator(py, variant), connect);
}
