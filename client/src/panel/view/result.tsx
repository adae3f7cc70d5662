import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { QueryReport, TimeZoneNote } from "../../../../server/src/protocol";
import { SHOWN_ASSUMPTIONS } from "../../../../server/src/protocol";
import { kept } from "./editor";
import { Callout, Empty, Prose, Remarks, Section } from "./parts";
import { StatementView } from "./statement";

function Flow({ note: { subject = "", steps = [] } }: { note: TimeZoneNote }): VNode {
  return (
    <li>
      <Prose text={subject} />
      <ol class="flow">
        {steps.map(({ text, nature }) => (
          <li>
            <span class={nature === "instant" ? "tag" : "tag local"}>{nature}</span>
            <span>
              <Prose text={text} />
            </span>
          </li>
        ))}
      </ol>
    </li>
  );
}

export function ResultView({ report }: { report: QueryReport }): VNode {
  const { error, statements, timeZones } = report;
  const [inlined, setInlined] = useState(kept.get().inlined);
  const flows = timeZones.filter(({ severity }) => severity === "information");
  const inlineSwitch = (
    <label class="tools">
      <input type="checkbox" checked={inlined} onChange={() => setInlined(kept.set({ inlined: !inlined }).inlined)} />
      Inline values
    </label>
  );
  return (
    <>
      {error && <Callout tone="error" title={`${error.type}:`} text={error.message} />}
      {timeZones.map(
        ({ severity, message }) =>
          severity === "warning" && <Callout tone="warning" title="Time zones:" text={message} />,
      )}
      <Remarks title="Assumed" texts={report.assumptions} most={SHOWN_ASSUMPTIONS} />
      {report.silence !== undefined && <Empty text={report.silence} />}
      {statements.map((statement, index) => (
        <StatementView
          statement={statement}
          title={statements.length > 1 ? `SQL ${index + 1} of ${statements.length}` : "SQL"}
          inlined={inlined}
          tools={statement.parameters.length > 0 && inlineSwitch}
        />
      ))}
      {flows.length > 0 && (
        <Section title="Time zones">
          <ul class="plain">
            {flows.map((note) => (
              <Flow note={note} />
            ))}
          </ul>
        </Section>
      )}
      <Remarks title="Notes" texts={[...report.notes, ...report.problems]} />
    </>
  );
}
