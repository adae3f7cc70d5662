import type { VNode } from "preact";
import type { Tab } from "../messages";
import { send } from "./editor";

const TABS: readonly (readonly [Tab, string])[] = [
  ["result", "Result"],
  ["steps", "Steps"],
  ["trace", "Trace"],
  ["plan", "Plan"],
  ["compare", "Compare"],
  ["problems", "Problems"],
];

function moveFocus(event: KeyboardEvent, from: number): void {
  const to = new Map([
    ["ArrowRight", from + 1],
    ["ArrowLeft", from - 1],
    ["Home", 0],
    ["End", -1],
  ]).get(event.key);
  if (to === undefined) return;
  event.preventDefault();
  // Enter opens the tab: passing over Compare shouldn't start PostgreSQL.
  document.getElementById(`tab-${TABS.at(to % TABS.length)?.[0] ?? ""}`)?.focus();
}

export function Tabs({ current, problems }: { current: Tab; problems: number }): VNode {
  return (
    <div class="tabs" role="tablist" aria-label="Views of the query">
      {TABS.map(([tab, name], index) => (
        <button
          id={`tab-${tab}`}
          role="tab"
          aria-selected={tab === current}
          aria-controls="view"
          tabIndex={tab === current ? 0 : -1}
          onClick={() => send({ kind: "tab", tab })}
          onKeyDown={(event) => moveFocus(event, index)}
        >
          {name}
          {tab === "problems" && problems > 0 && <span class="badge">{problems}</span>}
        </button>
      ))}
    </div>
  );
}
