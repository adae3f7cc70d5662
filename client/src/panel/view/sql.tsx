import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { ReportedStatement } from "../../../../server/src/protocol";
import { highlight, isPointedAt, PointerContext, send } from "./editor";

const KEY_STEPS = new Map([
  ["ArrowRight", 1],
  ["ArrowDown", 1],
  ["ArrowLeft", -1],
  ["ArrowUp", -1],
]);

/** Highlighted SQL. The mouse, or the arrow keys, point at a part of it and so at the Python behind that part. */
export function Sql({
  statement: { sql, origins },
  inlined,
}: {
  statement: ReportedStatement;
  inlined: boolean;
}): VNode {
  const pointer = useContext(PointerContext);
  const [active, setActive] = useState<number>();
  const point = (origin: number | undefined): void => {
    if (origin === active) return;
    setActive(origin);
    highlight(origin === undefined ? undefined : origins[origin]);
  };
  const reveal = (): void => {
    const region = active === undefined ? undefined : origins[active];
    if (region) send({ kind: "reveal", region });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter") reveal();
    const step = KEY_STEPS.get(event.key);
    if (step === undefined) return;
    event.preventDefault();
    const inOrder = [...new Set(sql.flatMap((token) => token.origins?.at(-1) ?? []))];
    point(inOrder.at((inOrder.indexOf(active ?? -1) + step) % inOrder.length));
  };

  // Of the stretches whose Python is under the editor's cursor, those with the least Python.
  const candidates = origins.filter((region) => isPointedAt(region, pointer));
  const [narrowest] = candidates.sort((a, b) => b.line - a.line || b.column - a.column || a.endColumn - b.endColumn);
  const isLit = (origin: number): boolean =>
    active === undefined ? JSON.stringify(origins[origin]) === JSON.stringify(narrowest) : origin === active;
  return (
    <pre
      class="sql"
      role="group"
      tabIndex={origins.length > 0 ? 0 : undefined}
      aria-label="SQL. The arrow keys go through its parts, and Enter shows the Python behind one."
      onKeyDown={onKeyDown}
      onDblClick={reveal}
      onMouseLeave={() => point(undefined)}
      onBlur={() => point(undefined)}
    >
      {sql.map((token) => (
        <span
          class={[token.kind, token.origins?.some(isLit) && "lit", token.differs && "differs"]
            .filter(Boolean)
            .join(" ")}
          title={token.kind === "parameter" && !inlined ? token.inlined : undefined}
          onMouseEnter={() => point(token.origins?.at(-1))}
        >
          {(inlined ? token.inlined : undefined) ?? token.text}
        </span>
      ))}
    </pre>
  );
}
