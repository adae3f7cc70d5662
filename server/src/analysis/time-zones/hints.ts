import type { Connection } from "../../orm/connection";
import type { Expr } from "../../orm/expressions/nodes";
import { childrenOf } from "../../orm/expressions/traverse";
import type { Span } from "../../values/span";
import type { ZoneHint } from "../api";
import { expressionsIn } from "../../orm/query/parts";
import { dryRun } from "../run/dry-run";
import { overQueries, type WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { conversionOf, nameOf } from "./conversions";

function hintsIn(nodes: readonly Expr[], connection: Connection): (Omit<ZoneHint, "region"> & { span: Span })[] {
  // A transform has no place of its own, and takes that of its keyword. Parents come first.
  const spans = new Map<Expr, Span | undefined>();
  return nodes.flatMap((node) => {
    const span = node.span ?? spans.get(node);
    for (const child of childrenOf(node)) spans.set(child, span);
    const conversion = conversionOf(node, connection);
    // With `tzinfo=` the zone is there to read already.
    if (!conversion || !span || conversion.call.zone) return [];
    const zone = conversion.zone.toString();
    const message = `The database works out the ${conversion.unit} of ${nameOf(conversion.operand)} in ${zone}, the current time zone.`;
    return { span, zone, message };
  });
}

/** The zone that each Trunc, Extract and date lookup of a file works in. */
export async function zoneHints(workspace: Workspace, name: string, options: WholeFileOptions): Promise<ZoneHint[]> {
  const found = await overQueries(workspace, name, options, (located, { connect, source }) =>
    (located.kind === "unknown" ? [] : dryRun(located.operations, connect).sent)
      .flatMap(({ statement: { query }, connection }) => (query ? hintsIn(expressionsIn(query), connection) : []))
      .filter(({ span }) => span.file === source.file),
  );
  if (!found) return [];
  const distinct = new Map(found.results.map((hint) => [`${hint.span.end} ${hint.zone}`, hint]));
  return Array.from(distinct.values(), ({ span, ...hint }) => ({ ...hint, region: found.file.source.region(span) }));
}
