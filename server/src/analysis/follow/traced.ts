import type { Assumptions } from "../../python";
import { assuming } from "../../values/assumptions";
import type { Traced } from "../answers";
import type { ExplainOptions } from "../options";
import { relevantProblems } from "../relevance";
import { valueText } from "../report/cells";
import type { Previewed } from "../run/preview";
import { explainedStatement, statedAssumptions, zoneNotes } from "../statements";
import type { OpenFile } from "../workspace/open-project";
import { distinctGaps } from "./gaps";
import { Places } from "./places";
import type { Whole } from "./whole";

/** What the trace of a function and that of a request have in common. */
export function tracedOf(
  file: OpenFile,
  { session, trace, setUp }: Whole,
  { run, problems }: Previewed<unknown>,
  options: ExplainOptions,
  doubts: Assumptions,
): Omit<Traced, "region" | "source" | "notes" | "tree"> {
  const { django } = file.project;
  const places = new Places(file);
  const inputs = new Map([...setUp.inputs, ...trace.inputs]);
  const madeUp = [...inputs.values()].filter(({ sample, isRandom }) => sample && !isRandom);
  const distinct = [...new Map(trace.sent.map((sent) => [sent.statement.sql, sent])).values()];
  const stated = statedAssumptions(
    [
      ...session.assumed,
      ...setUp.assumptions,
      ...trace.assumptions,
      ...doubts,
      ...madeUp.map(({ name, value = null }) => assuming("madeUpValue", name, valueText(value))),
    ],
    file,
  );
  return {
    root: django.root,
    isBroken: false,
    vendor: trace.sent[0]?.connection.vendor ?? options.vendor ?? django.vendor(),
    statements: trace.sent.map((sent) => ({
      ...explainedStatement(sent, options.limit),
      stack: sent.cause ? places.stack(sent.cause) : [],
      refusal: sent.refusal,
    })),
    gaps: distinctGaps(session.gaps, places).map((gap) => ({ region: places.stack(gap)[0], reason: gap.reason })),
    probes: [...setUp.probes.map((probe) => ({ ...probe, position: undefined })), ...trace.probes],
    silence: trace.sent.length === 0 && session.gaps.length === 0 && !trace.error ? "It sends no SQL." : undefined,
    run,
    ...stated,
    inputs: [...inputs.values()],
    timeZones: zoneNotes({ sent: distinct }).filter(({ severity }) => severity === "warning"),
    findings: [],
    problems: [
      ...relevantProblems(django, [...stated.assumptions, ...session.gaps.map(({ reason }) => reason)]),
      ...problems,
    ],
  };
}
