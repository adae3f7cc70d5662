import type { ComponentChildren, VNode } from "preact";
import type { Region } from "../../../../server/src/protocol";

export function Icon({ name }: { name: string }): VNode {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}

/** A sentence whose only markup is code between backticks. */
export function Prose({ text }: { text: string }): VNode {
  return <>{text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? <code>{part}</code> : part))}</>;
}

type Tone = "error" | "warning" | "info";

export function Callout({ tone, title, text }: { tone: Tone; title?: string; text: string }): VNode {
  return (
    <div class={`callout ${tone}`} role="note">
      <Icon name={tone} />
      <p>
        {title !== undefined && <strong>{title} </strong>}
        <Prose text={text} />
      </p>
    </div>
  );
}

export function Section(props: { title: string; tools?: ComponentChildren; children?: ComponentChildren }): VNode {
  return (
    <section>
      <div class="heading">
        <h2>{props.title}</h2>
        {props.tools}
      </div>
      {props.children}
    </section>
  );
}

export function Remarks({ title, texts }: { title: string; texts: readonly string[] }): VNode | null {
  if (texts.length === 0) return null;
  return (
    <Section title={title}>
      <ul>
        {texts.map((text) => (
          <li>
            <Prose text={text} />
          </li>
        ))}
      </ul>
    </Section>
  );
}

export function Empty({ text }: { text: string }): VNode {
  return (
    <p class="muted">
      <Prose text={text} />
    </p>
  );
}

export function rowsText(count: number): string {
  return `${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"}`;
}

export function placeText({ file, line }: Region): string {
  return `${file.split(/[\\/]/).at(-1) ?? ""}:${line}`;
}
