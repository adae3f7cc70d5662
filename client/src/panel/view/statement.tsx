import type { ComponentChildren, VNode } from "preact";
import { useContext } from "preact/hooks";
import type { ExplainedJoin, ReportedStatement } from "../../../../server/src/protocol";
import { isPointedAt, PointerContext, pointsTo } from "./editor";
import { CopyRows, Grid } from "./grid";
import { Empty, Prose, Section } from "./parts";
import { Sql } from "./sql";

function JoinView({ join: { table, outer, purpose, reason, region } }: { join: ExplainedJoin }): VNode {
  const isLit = isPointedAt(region, useContext(PointerContext));
  return (
    <li>
      <button class={isLit ? "row lit" : "row"} {...pointsTo(region)}>
        <code class="name">{`${outer ? "LEFT OUTER" : "INNER"} JOIN ${table}`}</code>
        <span>
          <Prose text={`${purpose} ${reason}`} />
        </span>
      </button>
    </li>
  );
}

function ChangeView({ change }: { change: NonNullable<ReportedStatement["change"]> }): VNode {
  if ("reason" in change) return <Empty text={change.reason} />;
  const sides = [["Before", change.before] as const, ["After", change.after] as const].filter(
    ([, { rows }]) => rows.length > 0,
  );
  if (sides.length === 0) return <Empty text="The rows have those values already." />;
  return (
    <>
      {sides.map(([name, table]) => (
        <>
          <div class="heading">
            <h3>{name}</h3>
            <CopyRows table={table} />
          </div>
          <Grid table={table} label={name} />
        </>
      ))}
    </>
  );
}

interface Props {
  readonly statement: ReportedStatement;
  readonly title: string;
  readonly inlined: boolean;
  readonly tools?: ComponentChildren;
}

export function StatementView({ statement, title, inlined, tools }: Props): VNode {
  const { parameters, joins, table, change, unaffected, outcome } = statement;
  return (
    <>
      <Section title={title} tools={tools}>
        <Sql statement={statement} inlined={inlined} />
        {parameters.length > 0 && !inlined && (
          <p class="parameters">
            <span class="muted">Parameters</span>
            {parameters.map((text) => (
              <code>{text}</code>
            ))}
          </p>
        )}
      </Section>
      {outcome !== undefined && (
        <Section title={outcome} tools={table && <CopyRows table={table} />}>
          {table && <Grid table={table} label="Rows" />}
          {unaffected !== undefined && <p class="muted">{`${unaffected} of them had those values already.`}</p>}
          {change && <ChangeView change={change} />}
        </Section>
      )}
      {joins.length > 0 && (
        <Section title="Joins">
          <ul class="plain joins">
            {joins.map((join) => (
              <JoinView join={join} />
            ))}
          </ul>
        </Section>
      )}
    </>
  );
}
