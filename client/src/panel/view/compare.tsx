import type { VNode } from "preact";
import type { CompareReport, Report } from "../../../../server/src/protocol";
import { Grid } from "./grid";
import { Callout, Empty, Section } from "./parts";
import { Sql } from "./sql";

function Side({ report }: { report: Report }): VNode {
  if (report.status === "unknown")
    return <Callout tone="warning" title="Querysight can't tell the SQL:" text={report.reason} />;
  const { database, error, statements, data } = report;
  return (
    <Section title={database}>
      {error && <Callout tone="error" title={`${error.type}:`} text={error.message} />}
      {statements.map((statement) => (
        <>
          <Sql statement={statement} inlined={true} />
          <Empty text={statement.outcome ?? data} />
          {statement.table && <Grid table={statement.table} label={`Rows on ${database}`} />}
        </>
      ))}
    </Section>
  );
}

export function CompareView({ report: { sides, summary } }: { report: CompareReport }): VNode {
  return (
    <>
      <Callout tone="info" text={summary} />
      <div class="sides wide">
        {sides.map((report) => (
          <Side report={report} />
        ))}
      </div>
    </>
  );
}
