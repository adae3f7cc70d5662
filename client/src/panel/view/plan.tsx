import type { VNode } from "preact";
import type { PlanNode, PlanReport } from "../../../../server/src/protocol";
import { Callout, Empty, Prose, rowsText, Section } from "./parts";

function Tree({ nodes }: { nodes: readonly PlanNode[] }): VNode {
  return (
    <ul class="plain tree">
      {nodes.map(({ label, access, details, rows, milliseconds, children }) => (
        <li>
          <div class="node">
            <code class="name">{label}</code>
            {access && (
              <span class={access === "scan" ? "tag local" : "tag"}>{access === "scan" ? "full scan" : "index"}</span>
            )}
            {rows !== undefined && (
              <span class="muted measure">{`${rowsText(rows)} · ${(milliseconds ?? 0).toFixed(2)} ms`}</span>
            )}
          </div>
          {details.map((detail) => (
            <code class="name muted detail">{detail}</code>
          ))}
          {children.length > 0 && <Tree nodes={children} />}
        </li>
      ))}
    </ul>
  );
}

export function PlanView({ report: { plans, indexes, caveat } }: { report: PlanReport }): VNode {
  return (
    <>
      <Callout tone="info" text={caveat} />
      {plans.map(({ nodes, reason }, index) => (
        <Section title={plans.length > 1 ? `Plan ${index + 1} of ${plans.length}` : "Plan"}>
          {nodes.length > 0 ? (
            <Tree nodes={nodes} />
          ) : (
            <Empty text={reason ?? "The database has nothing to look up for this."} />
          )}
        </Section>
      ))}
      {indexes.length > 0 && (
        <Section title="The models' indexes">
          <dl>
            {indexes.map(({ model, table, indexes }) => (
              <>
                <dt>
                  {model} <span class="muted">{table}</span>
                </dt>
                <dd>
                  <Prose text={indexes.join(" · ")} />
                </dd>
              </>
            ))}
          </dl>
        </Section>
      )}
    </>
  );
}
