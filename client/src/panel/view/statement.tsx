import type { VNode } from "preact";
import type { ReportedStatement, Table } from "../../../../server/src/protocol";

function Rows({ table: { columns, rows } }: { table: Table }): VNode {
  const isNumeric = (index: number): boolean => rows.some((row) => row[index]?.kind === "number");
  return (
    <div class="rows" tabIndex={0} role="region" aria-label="Rows">
      <table>
        <thead>
          <tr>
            {columns.map((name, index) => (
              <th scope="col" class={isNumeric(index) ? "numeric" : undefined}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map(({ kind, text }, index) => (
                <td class={isNumeric(index) ? `${kind} numeric` : kind}>{text}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function StatementView({ statement, title }: { statement: ReportedStatement; title: string }): VNode {
  const { sql, parameters, table, outcome } = statement;
  return (
    <section>
      <h2>{title}</h2>
      <pre class="sql">{sql.map(({ kind, text }) => (kind === "plain" ? text : <span class={kind}>{text}</span>))}</pre>
      {parameters.length > 0 && (
        <>
          <h2>Parameters</h2>
          <ol>
            {parameters.map((text) => (
              <li>
                <code>{text}</code>
              </li>
            ))}
          </ol>
        </>
      )}
      {outcome !== undefined && <h2>{outcome}</h2>}
      {table && <Rows table={table} />}
    </section>
  );
}
