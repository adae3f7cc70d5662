import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Step, StepsReport } from "../../../../server/src/protocol";
import { isPointedAt, PointerContext, pointsTo } from "./editor";
import { Empty, Prose, rowsText } from "./parts";

function StepView({ step, before, most }: { step: Step; before: number | undefined; most: number }): VNode {
  const { source, region, rows, reason } = step;
  const isLit = isPointedAt(region, useContext(PointerContext));
  const change = rows === undefined || before === undefined ? 0 : rows - before;
  return (
    <li>
      <button class={isLit ? "row step lit" : "row step"} {...pointsTo(region)}>
        <code class="name">{source}</code>
        <span class="count">{rows === undefined ? "" : rowsText(rows)}</span>
        <span class={change > 0 ? "change more" : "change"}>
          {change === 0 ? "" : change > 0 ? `+${change}` : `−${-change}`}
        </span>
        {rows !== undefined && <progress value={rows} max={most} aria-hidden="true" />}
        {reason !== undefined && (
          <span class="muted reason">
            <Prose text={`Can't be counted here: ${reason}`} />
          </span>
        )}
      </button>
    </li>
  );
}

export function StepsView({ report: { steps, data } }: { report: StepsReport }): VNode {
  if (steps.length === 0) return <Empty text="This isn't a chain of queryset calls, so it has no steps." />;
  const most = Math.max(1, ...steps.map(({ rows = 0 }) => rows));
  return (
    <>
      <Empty text={`The rows after each call (${data}).`} />
      <ol class="plain steps">
        {steps.map((step, index) => (
          <StepView step={step} before={steps[index - 1]?.rows} most={most} />
        ))}
      </ol>
    </>
  );
}
