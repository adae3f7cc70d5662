import type { VNode } from "preact";
import type { ProblemsReport, ProvenFinding, ReportedProof, Table } from "../../../../server/src/protocol";
import { pointsTo, send } from "./editor";
import { Grid } from "./grid";
import { Callout, Empty, Icon, Prose, Section } from "./parts";

function Proof({ proof: { summary, written, fixed } }: { proof: ReportedProof }): VNode {
  const side = (title: string, table: Table): VNode | false =>
    table.rows.length > 0 && (
      <Section title={title}>
        <Grid table={table} label={title} />
      </Section>
    );
  return (
    <>
      <p>
        <strong>Proof: </strong>
        <Prose text={summary} />
      </p>
      <div class="sides">
        {side("Only as written", written)}
        {side("Only as fixed", fixed)}
      </div>
    </>
  );
}

function FindingView({ finding }: { finding: ProvenFinding }): VNode {
  const { severity, rule, message, line, fixes, proof } = finding;
  return (
    <article>
      <Callout tone={severity === "error" || severity === "warning" ? severity : "info"} text={message} />
      <div class="actions">
        {fixes.map((fix) => (
          <button class="secondary" onClick={() => send({ kind: "fix", fix })}>
            <Icon name="lightbulb" />
            {fix.title}
          </button>
        ))}
        <button class="link" {...pointsTo(finding)}>{`${rule}, line ${line}`}</button>
      </div>
      {proof && <Proof proof={proof} />}
    </article>
  );
}

export function ProblemsView({ report: { findings } }: { report: ProblemsReport }): VNode {
  if (findings.length === 0) return <Empty text="No problems were found in this query." />;
  return (
    <>
      {findings.map((finding) => (
        <FindingView finding={finding} />
      ))}
    </>
  );
}
