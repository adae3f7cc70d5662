import type { VNode } from "preact";
import type { Advice, Plan, PlanNode, PlanReport, Rewrite } from "../../../../server/src/protocol";
import { pointsTo, send } from "./editor";
import { Callout, Empty, Icon, Prose, Remarks, rowsText, Section } from "./parts";

function Node({ node }: { node: PlanNode }): VNode {
  const { label, access, measure, isCostliest, region, python } = node;
  const name = <code class="name">{label}</code>;
  return (
    <div class="node">
      {region ? (
        <button class="step-link" title="Go to its Python" {...pointsTo(region)}>
          {name}
        </button>
      ) : (
        name
      )}
      {access && (
        <span class={access === "scan" ? "tag local" : "tag"}>{access === "scan" ? "full scan" : "index"}</span>
      )}
      {isCostliest && <span class="tag local costliest">costliest</span>}
      {python !== undefined && <code class="name muted">← {python}</code>}
      {measure !== undefined && <span class="muted measure">{measure}</span>}
    </div>
  );
}

function Tree({ nodes }: { nodes: readonly PlanNode[] }): VNode {
  return (
    <ul class="plain tree">
      {nodes.map((node) => (
        <li>
          <Node node={node} />
          {node.details.map((detail) => (
            <code class="name muted detail">{detail}</code>
          ))}
          {node.children.length > 0 && <Tree nodes={node.children} />}
        </li>
      ))}
    </ul>
  );
}

function AdviceView({ advice }: { advice: Advice }): VNode {
  const { model, index, imports, gain, summary, needs, fix } = advice;
  const file = fix?.edits[0]?.region.file.split(/[/\\]/).at(-1);
  const reminder = [`Save ${file ?? model}, and run makemigrations.`, ...needs].join(" ");
  return (
    <div class="advice">
      <pre class="sql">{[...imports, index].join("\n")}</pre>
      <p>
        <strong>{gain}. </strong>
        <Prose text={summary} />
      </p>
      <div class="actions">
        {fix && (
          <button class="secondary" onClick={() => send({ kind: "fix", fix, reminder: reminder.replaceAll("`", "") })}>
            <Icon name="lightbulb" />
            {fix.title}
          </button>
        )}
        <span class="muted">
          <Prose text={`${fix ? "Then" : `Add it to \`Meta.indexes\` of ${model}, and`} run \`makemigrations\`.`} />
        </span>
      </div>
      {needs.map((text) => (
        <Empty text={text} />
      ))}
    </div>
  );
}

function Steps({ plan: { summary, nodes, reason, notes } }: { plan: Plan }): VNode {
  return (
    <>
      {summary !== undefined && (
        <p class="verdict">
          <Prose text={summary} />
        </p>
      )}
      {nodes.length > 0 && <Tree nodes={nodes} />}
      {reason !== undefined && <Empty text={reason} />}
      {notes.map((text) => (
        <Empty text={text} />
      ))}
    </>
  );
}

function RewriteView({ rewrite }: { rewrite: Rewrite }): VNode {
  const { title, hint, gain, plan } = rewrite;
  const withIndex = plan.advice.length > 0 ? ", with the index below" : "";
  return (
    <Section title="Rewrite">
      <p>
        <strong>{`${title}. ${gain}${withIndex}. `}</strong>
        <Prose text={hint} />
      </p>
      <Steps plan={plan} />
      {plan.advice.map((advice) => (
        <AdviceView advice={advice} />
      ))}
    </Section>
  );
}

function Tables({ tables }: { tables: PlanReport["indexes"] }): VNode {
  return (
    <Section title="Tables and their indexes">
      <dl>
        {tables.map(({ model, table, rows, indexes }) => (
          <>
            <dt>
              {model} <span class="muted">{rows === undefined ? table : `${table} · ${rowsText(rows)}`}</span>
            </dt>
            <dd>
              <Prose text={indexes.join(" · ")} />
            </dd>
          </>
        ))}
      </dl>
    </Section>
  );
}

export function PlanView({ report }: { report: PlanReport }): VNode {
  const { plans, advice, indexes, caveat, rule, notes, hasFailed } = report;
  return (
    <>
      <Callout tone={hasFailed ? "warning" : "info"} text={caveat} />
      {plans.map((plan, index) => (
        <Section title={plans.length > 1 ? `Plan ${index + 1} of ${plans.length}` : "Plan"}>
          <Steps plan={plan} />
        </Section>
      ))}
      {rule !== undefined && (
        <Section title="Index advice">
          {advice.map((each) => (
            <AdviceView advice={each} />
          ))}
          <Empty text={advice.length > 0 ? rule : `None for the query as it is written. ${rule}`} />
        </Section>
      )}
      {plans.flatMap(({ rewrites }) => rewrites.map((each) => <RewriteView rewrite={each} />))}
      {indexes.length > 0 && <Tables tables={indexes} />}
      <Remarks title="Notes" texts={notes} />
    </>
  );
}
