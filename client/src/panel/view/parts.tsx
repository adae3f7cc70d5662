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

function List({ texts }: { texts: readonly string[] }): VNode {
  return (
    <ul>
      {texts.map((text) => (
        <li>
          <Prose text={text} />
        </li>
      ))}
    </ul>
  );
}

/** Those after the first `most` are folded. */
export function Remarks({
  title,
  texts,
  most = Infinity,
}: {
  title: string;
  texts: readonly string[];
  most?: number;
}): VNode | null {
  if (texts.length === 0) return null;
  return (
    <Section title={title}>
      <List texts={texts.slice(0, most)} />
      {texts.length > most && (
        <details>
          <summary>
            <Icon name="chevron-right" />
            <span class="muted">{`${texts.length - most} more`}</span>
          </summary>
          <List texts={texts.slice(most)} />
        </details>
      )}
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
