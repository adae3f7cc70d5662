import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Step, StepsReport } from "../../../../server/src/protocol";
import { isPointedAt, PointerContext, pointsTo } from "./editor";
import { Empty, placeText, Prose, rowsText } from "./parts";

interface StepProps {
  readonly step: Step;
  readonly before: number | undefined;
  readonly most: number;
  /** The file of the query. */
  readonly home: string;
}

function StepView({ step, before, most, home }: StepProps): VNode {
  const { source, region, rows, hasMore, result, reason } = step;
  const isLit = isPointedAt(region, useContext(PointerContext));
  const change = rows === undefined || hasMore === true || before === undefined ? 0 : rows - before;
  return (
    <li>
      <button class={isLit ? "row step lit" : "row step"} {...pointsTo(region)}>
        <span>
          <code class="name">{source}</code>
          {region && region.file !== home && <span class="muted">{` in ${placeText(region)}`}</span>}
        </span>
        <span class="count">{rows === undefined ? result : `${hasMore ? "More than " : ""}${rowsText(rows)}`}</span>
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

export function StepsView({ report: { steps }, home }: { report: StepsReport; home: string }): VNode {
  if (steps.length === 0) return <Empty text="This isn't a chain of queryset calls, so it has no steps." />;
  const most = Math.max(1, ...steps.map(({ rows = 0 }) => rows));
  return (
    <>
      <Empty text="The rows after each call:" />
      <ol class="plain steps">
        {steps.map((step, index) => (
          <StepView
            step={step}
            before={steps[index - 1]?.hasMore ? undefined : steps[index - 1]?.rows}
            most={most}
            home={home}
          />
        ))}
      </ol>
    </>
  );
}
