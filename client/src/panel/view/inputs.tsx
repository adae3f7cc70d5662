import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Choices, QueryAnswer, ReportedInput, TraceAnswer } from "../../../../server/src/protocol";
import { DATA_CHOICES } from "../../data-kinds";
import { send } from "./editor";
import { Icon } from "./parts";

const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")];

interface FieldProps {
  readonly label: string;
  readonly value: string | undefined;
  readonly placeholder: string;
  readonly list?: string;
  readonly onCommit: (text: string | undefined) => void;
}

/** Applies its text on Enter or on leaving. Until then, an answer that arrives doesn't disturb what is typed. */
export function TextField({ label, value = "", placeholder, list, onCommit }: FieldProps): VNode {
  const [draft, setDraft] = useState({ over: value, text: value });
  return (
    <input
      type="text"
      aria-label={label}
      value={draft.over === value ? draft.text : value}
      placeholder={placeholder}
      list={list}
      spellcheck={false}
      onInput={({ currentTarget }) => setDraft({ over: value, text: currentTarget.value })}
      onChange={({ currentTarget }) => {
        setDraft({ over: value, text: value });
        onCommit(currentTarget.value || undefined);
      }}
    />
  );
}

function toggled(items: readonly string[], item: string): string[] {
  return items.includes(item) ? items.filter((each) => each !== item) : [...items, item];
}

/** What the answer rests on besides the code, for the user to change. */
export function Inputs({ answer, choices }: { answer: QueryAnswer | TraceAnswer; choices: Choices }): VNode {
  const { data, zone, now, inputs = [], flipped = [] } = choices;
  const choose = (change: Choices): void => send({ kind: "choose", choices: { ...choices, ...change } });
  const typed = new Map(inputs);
  const edited = [data, zone, now].filter(Boolean).length + inputs.length + flipped.length;
  const { conditions, scope } = answer.context;
  const met = answer.status === "unknown" ? [] : answer.inputs;
  // A value may be typed that leads away from its own parameter, and the user needs a way back.
  const gone = inputs.filter(([name]) => !met.some((each) => each.name === name));
  const asked: readonly ReportedInput[] = [...met, ...gone.map(([name]) => ({ name }))];
  const names = [...conditions.map(({ condition }) => condition), ...asked.map(({ name }) => name)];
  return (
    <details class="inputs">
      <summary>
        <Icon name="chevron-right" />
        <h2>Inputs</h2>
        {edited > 0 && <span class="badge">{`${edited} changed`}</span>}
        <span class="muted names">{[...new Set(names), "data", "time zone", "now"].join(", ")}</span>
      </summary>
      <div class="form">
        {/* First, since a flip changes the inputs, and must not move its own button. */}
        {conditions.map(({ condition, taken }) => (
          <div key={`if ${condition}`}>
            <code class="name">{`if ${condition}`}</code>
            <span class="actions">
              <button
                class="secondary"
                aria-label={`Flip ${condition}`}
                onClick={() => choose({ flipped: toggled(flipped, condition) })}
              >
                <Icon name="arrow-swap" />
                Flip
              </button>
              <span class="muted">{taken === undefined ? "flipped" : `assumed ${String(taken)}`}</span>
            </span>
          </div>
        ))}
        {asked.map(({ name, type, value = "", sample }) => (
          <label key={`${scope} ${name}`}>
            <code class="name" title={type}>
              {name}
            </code>
            <TextField
              label={name}
              value={typed.get(name)}
              placeholder={sample ? `${value} (sample)` : value}
              onCommit={(text) =>
                choose({
                  inputs: [
                    ...inputs.filter(([each]) => each !== name),
                    ...(text === undefined ? [] : [[name, text] as const]),
                  ],
                })
              }
            />
          </label>
        ))}
        <label key="data">
          <span>Data</span>
          <select
            aria-label="Data"
            value={data ?? ""}
            onChange={({ currentTarget }) =>
              choose({ data: DATA_CHOICES.find(({ value }) => value === currentTarget.value)?.value })
            }
          >
            <option value="">As in the settings</option>
            {DATA_CHOICES.map(({ value, label }) => (
              <option value={value}>{label}</option>
            ))}
          </select>
        </label>
        <label key="zone">
          <span>Time zone</span>
          <TextField
            label="Time zone"
            value={zone}
            placeholder="As in the project"
            list="zones"
            onCommit={(zone) => choose({ zone })}
          />
        </label>
        <label key="now">
          <span>Now</span>
          <TextField
            label="Now"
            value={now}
            placeholder="The clock, or 2024-11-05T12:00+01:00"
            onCommit={(now) => choose({ now })}
          />
        </label>
      </div>
      <datalist id="zones">
        {ZONES.map((name) => (
          <option value={name} />
        ))}
      </datalist>
      {edited > 0 && (
        <button class="link reset" onClick={() => send({ kind: "choose", choices: {} })}>
          Reset the inputs
        </button>
      )}
    </details>
  );
}
