import { Raised } from "../../values/errors";
import { refuseName } from "../query/misspelling";
import { SEPARATOR } from "../query/paths";
import { isSliced, type Lock } from "../query/query";
import type { Writer } from "../sql/writer";
import type { SelectedObject } from "./related";
import type { SelectList } from "./select-list";

/** The objects that `of=` can name from here: those that are selected with it, and its parents. */
function neighbours({ model, positions, related }: SelectedObject): Map<string, SelectedObject> {
  const parents = [...model.concrete.parents].map(
    ([parent, link]) => [link?.name ?? "", { model: parent, positions, related: [] }] as const,
  );
  return new Map<string, SelectedObject>([...parents, ...related.map((object) => [object.name, object] as const)]);
}

function lockedTables(path: string, { items, root }: SelectList, writer: Writer): string[] {
  const names = path === "self" ? [] : path.split(SEPARATOR);
  const { model, positions } = names.reduce((object, word) => {
    const near = neighbours(object);
    const problem = `select_for_update() can only lock what the query selects, and \`${word}\` isn't in select_related()`;
    return near.get(word) ?? refuseName({ word, problem, choices: ["self", ...near.keys()], model: object.model });
  }, root);
  const own = positions
    .map((position) => items[position]?.expression)
    .find((node) => node?.kind === "column" && node.field.model === model.concrete);
  if (own?.kind !== "column" || !own.ref) return [];
  return [writer.dialect.locksColumns ? writer.write(own).text : writer.alias(writer.nameOf(own.ref))];
}

export function lockText({ of, noKey, nowait, skipLocked }: Lock, list: SelectList, writer: Writer): string {
  const { title, lacksLockOptions, locksColumns } = writer.dialect;
  const lacking = lacksLockOptions?.find((option) => (option === "of" ? of.length > 0 : noKey));
  if (lacking) throw new Raised("NotSupportedError", `On ${title} select_for_update() doesn't take \`${lacking}\`.`);
  if (locksColumns && isSliced(writer.query)) {
    throw new Raised("NotSupportedError", `On ${title} a query with select_for_update() can't be sliced.`);
  }
  const tables = list.root.positions.length > 0 ? of.flatMap((path) => lockedTables(path, list, writer)) : [];
  const words = [
    "FOR",
    noKey && "NO KEY",
    "UPDATE",
    tables.length > 0 && `OF ${tables.join(", ")}`,
    nowait && "NOWAIT",
    skipLocked && "SKIP LOCKED",
  ];
  return words.filter(Boolean).join(" ");
}
