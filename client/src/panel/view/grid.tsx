import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Cell, RowsFormat, Table } from "../../../../server/src/protocol";
import { send } from "./editor";
import { Icon, rowsText } from "./parts";

const PAGE_ROWS = 20;
const FORMATS: readonly (readonly [RowsFormat, string])[] = [
  ["csv", "CSV"],
  ["json", "JSON"],
  ["markdown", "Markdown"],
];

export function CopyRows({ table }: { table: Table }): VNode {
  return (
    <span class="tools">
      <span class="muted">
        {table.total === undefined ? "Copy as" : `Copy the first ${rowsText(table.rows.length)} as`}
      </span>
      {FORMATS.map(([format, name]) => (
        <button class="link" aria-label={`Copy as ${name}`} onClick={() => send({ kind: "copyRows", table, format })}>
          {name}
        </button>
      ))}
    </span>
  );
}

function CellView({ cell: { kind, text, mark, differs }, isNumeric }: { cell: Cell; isNumeric: boolean }): VNode {
  return (
    <td
      class={[`cell-${kind}`, isNumeric && "numeric", differs && "differs"].filter(Boolean).join(" ")}
      title={mark?.message ?? text}
    >
      {text}
      {mark && (
        <span class="mark" role="img" aria-label={mark.message}>
          {mark.symbol}
        </span>
      )}
    </td>
  );
}

export function Grid({ table: { columns, rows, legend }, label }: { table: Table; label: string }): VNode {
  const [chosen, setPage] = useState(0);
  const pages = Math.ceil(rows.length / PAGE_ROWS);
  const page = Math.max(Math.min(chosen, pages - 1), 0);
  const shown = rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  const numeric = columns.map((_, index) => rows.some((row) => row[index]?.kind === "number"));
  const turn = (name: string, icon: string, to: number): VNode => (
    <button
      class="icon"
      aria-label={name}
      title={name}
      aria-disabled={to < 0 || to >= pages}
      onClick={() => setPage(Math.max(to, 0))}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <>
      <div class="grid" tabIndex={0} role="region" aria-label={label}>
        <table>
          <thead>
            <tr>
              {columns.map(({ name, type }, index) => (
                <th scope="col" class={numeric[index] ? "numeric" : undefined}>
                  {name}
                  {type !== undefined && <small>{type.replace(/(?<=.)Field$/, "")}</small>}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr>
                {row.map((cell, index) => (
                  <CellView cell={cell} isNumeric={numeric[index] === true} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {pages > 1 && (
        <nav class="pager" aria-label="Pages">
          {turn("Previous page", "chevron-left", page - 1)}
          <span role="status">{`${page * PAGE_ROWS + 1}–${page * PAGE_ROWS + shown.length} of ${rows.length}`}</span>
          {turn("Next page", "chevron-right", page + 1)}
        </nav>
      )}
      {legend.map((entry) => (
        <p class="legend muted">{entry}</p>
      ))}
    </>
  );
}
