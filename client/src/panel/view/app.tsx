import type { VNode } from "preact";
import type { Detail, QueryAnswer, TraceAnswer } from "../../../../server/src/protocol";
import type { PanelState } from "../messages";
import { CompareView } from "./compare";
import { pointsTo, send } from "./editor";
import { Inputs } from "./inputs";
import { Callout, Empty, Icon, placeText, Prose, Remarks } from "./parts";
import { PlanView } from "./plan";
import { ProblemsView } from "./problems";
import { RequestBar } from "./request";
import { ResultView } from "./result";
import { StepsView } from "./steps";
import { Tabs } from "./tabs";
import { TraceView } from "./trace";

interface HeaderProps {
  readonly report: QueryAnswer | TraceAnswer;
  readonly pinned: boolean;
  readonly isRequest: boolean;
}

function Header({ report, pinned, isRequest }: HeaderProps): VNode {
  const known = report.status === "unknown" ? undefined : report;
  const isTrace = known !== undefined && "nodes" in known;
  const hasSql = known !== undefined && !isTrace && known.statements.length > 0;
  return (
    <header>
      <div class="about">
        {(known !== undefined || !isRequest) && (
          <button class="link" title={known?.source ?? report.region.file} {...pointsTo(report.region)}>
            {placeText(report.region)}
          </button>
        )}
        {known && (
          <button class="badge" title="Select the database" onClick={() => send({ kind: "selectVendor" })}>
            {known.database}
          </button>
        )}
        <span class="muted" role="status">
          {(hasSql || isTrace) && <Prose text={known.data} />}
        </span>
      </div>
      {hasSql && (
        <button
          class="icon"
          aria-label="Copy SQL"
          title="Copy SQL, with its values"
          onClick={() => send({ kind: "copySql" })}
        >
          <Icon name="copy" />
        </button>
      )}
      {isRequest ? (
        <button
          class="icon"
          aria-label="Close the request"
          title="Close the request, and follow the cursor again"
          onClick={() => send({ kind: "request" })}
        >
          <Icon name="close" />
        </button>
      ) : (
        <button
          class="icon"
          aria-label="Pin"
          aria-pressed={pinned}
          title={pinned ? "Follow the cursor again" : `Pin: stay on this ${isTrace ? "function" : "query"}`}
          onClick={() => send({ kind: "pin", pinned: !pinned })}
        >
          <Icon name={pinned ? "pinned" : "pin"} />
        </button>
      )}
    </header>
  );
}

function DetailView({ detail, home }: { detail: Detail | null; home: string }): VNode {
  if (detail === null) return <Empty text="There is nothing to show for this query." />;
  switch (detail.kind) {
    case "steps":
      return <StepsView report={detail} home={home} />;
    case "plan":
      return <PlanView report={detail} />;
    case "compare":
      return <CompareView report={detail} />;
    case "problems":
      return <ProblemsView report={detail} />;
  }
}

function Body({
  report,
  state: { tab, detail, query },
}: {
  report: QueryAnswer | TraceAnswer;
  state: PanelState;
}): VNode {
  if (report.status === "unknown") {
    return (
      <>
        <Callout tone="warning" title="Querysight can't tell the SQL:" text={report.reason} />
        <Remarks title="Notes" texts={report.problems} />
      </>
    );
  }
  if ("nodes" in report) return <TraceView key={report.context.scope} report={report} />;
  if (tab === "result") return <ResultView report={report} />;
  if (detail !== undefined) return <DetailView detail={detail} home={report.region.file} />;
  return <Empty text={query.stale === undefined ? "Working it out…" : "This tab needs a query that can be read."} />;
}

function welcomeText({ tab, busy, query, trace, page }: PanelState): string {
  const { stale } = tab === "trace" ? trace : query;
  if (stale !== undefined) return stale;
  if (tab === "trace" && page) return "Following the request… The first one takes longest, as it reads the whole site.";
  if (busy) return "Working it out…";
  return tab === "trace"
    ? "The cursor is in no function. Put it in one, or in a scratchpad, to see every statement that it sends."
    : "Put the cursor on a Django query. This panel follows it, and updates as you type.";
}

export function App({ state }: { state: PanelState }): VNode {
  const { pinned, choices, tab, busy } = state;
  const { answer, stale } = tab === "trace" ? state.trace : state.query;
  const { ignored = [], flaw } = answer?.context ?? {};
  const page = tab === "trace" ? state.page : undefined;
  const isStale = answer !== undefined && stale !== undefined;
  return (
    <main aria-busy={busy}>
      <div class="top">
        {answer ? <Header report={answer} pinned={pinned} isRequest={page !== undefined} /> : <header />}
        <Tabs current={tab} problems={state.problems} />
        {busy && <div class="busy" role="progressbar" aria-label="Working" />}
      </div>
      {answer && <Inputs answer={answer} choices={choices} />}
      {page && <RequestBar page={page} response={answer && "response" in answer ? answer.response : undefined} />}
      {ignored.map((text) => (
        <Callout tone="warning" text={text} />
      ))}
      {isStale && <Callout tone="warning" title="Stale: this is the last good answer." text={stale} />}
      {!isStale && flaw !== undefined && <Callout tone="warning" title="Some code is left out." text={flaw} />}
      <div
        id="view"
        role="tabpanel"
        aria-labelledby={`tab-${tab}`}
        class={!answer ? "welcome" : isStale && tab !== "problems" ? "stale" : undefined}
      >
        {answer ? <Body report={answer} state={state} /> : <Empty text={welcomeText(state)} />}
      </div>
    </main>
  );
}
