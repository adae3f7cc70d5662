import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { ReportedNode, TraceReport } from "../../../../server/src/protocol";
import { SHOWN_ASSUMPTIONS } from "../../../../server/src/protocol";
import { PointerContext, pointsTo } from "./editor";
import { Callout, Icon, placeText, Prose, Remarks } from "./parts";
import { ResponseStatus } from "./request";
import { StatementView } from "./statement";

const ICONS: Readonly<Record<ReportedNode["kind"], string>> = {
  statement: "database",
  call: "symbol-method",
  loop: "sync",
  transaction: "lock",
  gap: "warning",
};

/** The up and down arrows, Home and End go from line to line. */
function moveFocus(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
  const { currentTarget, target, key } = event;
  const lines = [...currentTarget.querySelectorAll(".line")];
  const from = lines.findIndex((line) => target instanceof Node && line.contains(target));
  const to = new Map([
    ["ArrowDown", from + 1],
    ["ArrowUp", from - 1],
    ["Home", 0],
    ["End", lines.length - 1],
  ]).get(key);
  if (from < 0 || to === undefined) return;
  event.preventDefault();
  lines[to]?.querySelector("button")?.focus();
}

function statementsIn({ kind, count, children }: ReportedNode): number {
  return kind === "statement" ? count : children.reduce((sum, child) => sum + statementsIn(child), 0);
}

function NodeView({ node, home }: { node: ReportedNode; home: string }): VNode {
  const { kind, label, count, region, statement, children } = node;
  // What a site sends for every page is the one call that has no line in the project.
  const isPlumbing = kind === "call" && region === undefined;
  const outcome = isPlumbing ? `${statementsIn(node)} more, not counted` : node.outcome;
  const icon = isPlumbing ? "gear" : kind === "call" && /^\{[{%]/.test(label) ? "code" : ICONS[kind];
  const [isOpen, setOpen] = useState(statement === undefined && !isPlumbing);
  const pointer = useContext(PointerContext);
  const isLit = region !== undefined && region.file === pointer?.file && region.line === pointer.line;
  const { onClick: goThere, ...pointing } = pointsTo(region);
  const canOpen = kind !== "gap";
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    if (key === "ArrowRight" || key === "ArrowLeft") setOpen(key === "ArrowRight");
  };
  return (
    <li>
      <div class={`line ${kind}${isPlumbing ? " plumbing" : ""}${isLit ? " lit" : ""}`}>
        <button
          class="what"
          aria-expanded={canOpen ? isOpen : undefined}
          title={canOpen ? label : undefined}
          {...pointing}
          onClick={canOpen ? () => setOpen(!isOpen) : goThere}
          onKeyDown={onKeyDown}
        >
          <Icon name={!canOpen ? "blank" : isOpen ? "chevron-down" : "chevron-right"} />
          <Icon name={icon} />
          {count > 1 && <span class="badge">{`${count} ×`}</span>}
          {canOpen ? (
            <code class="name">{label}</code>
          ) : (
            <span>
              <strong>Gap: </strong>
              <Prose text={label} />
            </span>
          )}
        </button>
        {outcome !== undefined && <span class="muted outcome">{outcome}</span>}
        {region && (
          <button class="link" title={`Go to ${placeText(region)}`} {...pointing} onClick={goThere}>
            {region.file === home ? `line ${region.line}` : placeText(region)}
          </button>
        )}
      </div>
      {isOpen && statement && (
        <div class="opened">
          <StatementView statement={statement} title={count > 1 ? `The first of ${count}` : "SQL"} inlined={false} />
        </div>
      )}
      {isOpen && children.length > 0 && <Nodes nodes={children} home={home} />}
    </li>
  );
}

function Nodes({ nodes, home }: { nodes: readonly ReportedNode[]; home: string }): VNode {
  // A statement stays open while edits add others around it.
  const seen = new Map<string, number>();
  const keyOf = ({ label }: ReportedNode): string => {
    const twins = seen.get(label) ?? 0;
    seen.set(label, twins + 1);
    return `${twins} ${label}`;
  };
  return (
    <ol class="plain">
      {nodes.map((node) => (
        <NodeView key={keyOf(node)} node={node} home={home} />
      ))}
    </ol>
  );
}

export function TraceView({ report }: { report: TraceReport }): VNode {
  const { source, summary, isComplete, nodes, region, error, timeZones, response } = report;
  return (
    <>
      <p class="actions overview">
        {response ? <ResponseStatus response={response} /> : <code class="name">{source}</code>}
        <span class="muted">{summary}</span>
        <span
          class={isComplete ? "tag" : "tag local"}
          title={isComplete ? "It has no gaps and no assumptions" : "See its gaps and assumptions"}
        >
          {isComplete ? "complete" : "may differ"}
        </span>
      </p>
      {error && <Callout tone="error" title={`It raises ${error.type}:`} text={error.message} />}
      <div class="trace" role="group" aria-label="Statements, in order" onKeyDown={moveFocus}>
        <Nodes nodes={nodes} home={region.file} />
      </div>
      {timeZones.map(({ message }) => (
        <Callout tone="warning" title="Time zones:" text={message} />
      ))}
      <Remarks title="Assumed" texts={report.assumptions} most={SHOWN_ASSUMPTIONS} />
      <Remarks title="Notes" texts={[...report.notes, ...report.problems]} />
    </>
  );
}
