import type { VNode } from "preact";
import type { QueryReport, Report } from "../../../../server/src/protocol";
import type { FromView } from "../messages";
import { StatementView } from "./statement";

type Send = (message: FromView) => void;

/** A sentence whose only markup is code between backticks. */
function Prose({ text }: { text: string }): VNode {
  return <>{text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? <code>{part}</code> : part))}</>;
}

function Callout({ tone, title, text }: { tone: "error" | "warning"; title: string; text: string }): VNode {
  return (
    <p class={`callout ${tone}`} role="note">
      <strong>{title}</strong> <Prose text={text} />
    </p>
  );
}

function Remarks({ title, texts }: { title: string; texts: readonly string[] }): VNode | null {
  if (texts.length === 0) return null;
  return (
    <section>
      <h2>{title}</h2>
      <ul>
        {texts.map((text) => (
          <li>
            <Prose text={text} />
          </li>
        ))}
      </ul>
    </section>
  );
}

function QueryView({ report }: { report: QueryReport }): VNode {
  const { error, statements, timeZones } = report;
  const zones = (severity: string): string[] =>
    timeZones.filter((note) => note.severity === severity).map(({ message }) => message);
  return (
    <>
      <pre class="source">{report.source}</pre>
      {error && <Callout tone="error" title={error.type} text={error.message} />}
      {zones("warning").map((text) => (
        <Callout tone="warning" title="Time zones" text={text} />
      ))}
      <Remarks title="Assumed" texts={report.assumptions} />
      {statements.length === 0 && !error && <p>Django answers this without sending any SQL.</p>}
      {statements.map((statement, index) => (
        <StatementView
          statement={statement}
          title={statements.length > 1 ? `SQL ${index + 1} of ${statements.length}` : "SQL"}
        />
      ))}
      <Remarks title="Time zones" texts={zones("information")} />
      <Remarks title="Notes" texts={report.problems} />
    </>
  );
}

export function ReportView({ report, send }: { report: Report; send: Send }): VNode {
  const { file, line } = report.region;
  const known = report.status === "unknown" ? undefined : report;
  const hasSql = known !== undefined && known.statements.length > 0;
  return (
    <main>
      <header>
        <button class="link" title={file} onClick={() => send("revealSource")}>
          {file.split(/[\\/]/).at(-1)}:{line}
        </button>
        {known && <span class="badge">{known.database}</span>}
        <span class="muted" role="status">
          {hasSql && <Prose text={known.data} />}
        </span>
        {hasSql && (
          <button class="primary" onClick={() => send("copySql")}>
            Copy SQL
          </button>
        )}
      </header>
      {report.status === "unknown" ? (
        <Callout tone="warning" title="Querysight can't tell the SQL" text={report.reason} />
      ) : (
        <QueryView report={report} />
      )}
    </main>
  );
}
