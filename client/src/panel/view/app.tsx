import type { VNode } from "preact";
import type { Detail, Report } from "../../../../server/src/protocol";
import type { PanelState } from "../messages";
import { CompareView } from "./compare";
import { pointsTo, send } from "./editor";
import { Inputs } from "./inputs";
import { Callout, Empty, Icon, placeText, Prose, Remarks } from "./parts";
import { PlanView } from "./plan";
import { ProblemsView } from "./problems";
import { ResultView } from "./result";
import { StepsView } from "./steps";
import { Tabs } from "./tabs";

function Header({ report, pinned }: { report: Report; pinned: boolean }): VNode {
  const known = report.status === "unknown" ? undefined : report;
  const hasSql = known !== undefined && known.statements.length > 0;
  return (
    <header>
      <div class="about">
        <button class="link" title={known?.source ?? report.region.file} {...pointsTo(report.region)}>
          {placeText(report.region)}
        </button>
        {known && (
          <button class="badge" title="Select the database" onClick={() => send({ kind: "selectVendor" })}>
            {known.database}
          </button>
        )}
        <span class="muted" role="status">
          {hasSql && <Prose text={known.data} />}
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
      <button
        class="icon"
        aria-label="Pin"
        aria-pressed={pinned}
        title={pinned ? "Follow the cursor again" : "Pin: stay on this query"}
        onClick={() => send({ kind: "pin", pinned: !pinned })}
      >
        <Icon name={pinned ? "pinned" : "pin"} />
      </button>
    </header>
  );
}

function DetailView({ detail, home }: { detail: Detail | null | undefined; home: string }): VNode {
  if (detail === undefined) return <Empty text="Working it out…" />;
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

function Body({ report, state: { tab, detail } }: { report: Report; state: PanelState }): VNode {
  if (report.status !== "unknown")
    return tab === "result" ? <ResultView report={report} /> : <DetailView detail={detail} home={report.region.file} />;
  return (
    <>
      <Callout tone="warning" title="Querysight can't tell the SQL:" text={report.reason} />
      <Remarks title="Notes" texts={report.problems} />
    </>
  );
}

export function App({ state }: { state: PanelState }): VNode {
  const { report, stale, pinned, choices, tab, busy } = state;
  if (!report) {
    return (
      <main class="welcome">
        <Empty text="Put the cursor on a Django query. This panel follows it, and updates as you type." />
      </main>
    );
  }
  const known = report.status === "unknown" ? undefined : report;
  return (
    <main aria-busy={busy}>
      <div class="top">
        <Header report={report} pinned={pinned} />
        <Tabs current={tab} problems={state.problems} />
        {busy && <div class="busy" role="progressbar" aria-label="Working" />}
      </div>
      <Inputs report={known} choices={choices} />
      {stale !== undefined && <Callout tone="warning" title="Stale: this is the last good answer." text={stale} />}
      <div
        id="view"
        role="tabpanel"
        aria-labelledby={`tab-${tab}`}
        class={stale === undefined || tab === "problems" ? undefined : "stale"}
      >
        <Body report={report} state={state} />
      </div>
    </main>
  );
}
