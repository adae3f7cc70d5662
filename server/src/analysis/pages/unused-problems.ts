import type { Span } from "../../values/span";
import { listed } from "../report/words";
import type { Route } from "../requests/api";
import { calledName } from "../rules/code/code";
import { quoted, removeArgument, replace } from "../rules/code/edits";
import { accessorsAlong } from "./lineage";
import { type Footprint, footprintOf, type NearbyCode } from "./nearby-code";
import { type Preload, preloadsOf } from "./preloads";
import type { PageProblem } from "./problem";
import { visitOf } from "./repeat-problems";
import { repeatsOf } from "./repeats";
import type { Change, SiteCode } from "./site-code";
import { isGuess, type TracedPage } from "./traced-page";

/** What one page says about the relations that are loaded ahead. */
export interface Usage {
  readonly preloads: readonly Preload[];
  /** All of it was followed, and it shows what it is meant to. */
  readonly isComplete: boolean;
  readonly footprint: Footprint;
  readonly visit: PageProblem["visit"];
}

export const preloadKey = ({ place: { file, section, start }, path }: Preload): string =>
  `${file}:${section}:${start} ${path.join(".")}`;

export const isUnread = ({ read, offered }: Preload): boolean => read < offered;

export function usageOf(page: TracedPage): Usage {
  const preloads = preloadsOf(page);
  return {
    preloads,
    isComplete: page.status === 200 && page.gaps.length === 0 && !page.assumed.some((each) => isGuess(page, each)),
    footprint: preloads.length > 0 ? footprintOf(page) : { templates: [], definitions: [] },
    visit: visitOf(page, [], preloads.some(isUnread) ? repeatsOf(page) : []),
  };
}

/** Cuts a lookup down to the relations that are read. */
function removal(span: Span, read: number, site: SiteCode): Change | undefined {
  const code = site.of(span.file);
  const call = code
    .nodesAround(span)
    .findLast((node) => node.kind === "call" && /_related$/.test(calledName(node) ?? ""));
  if (call?.kind !== "call" || call.callee.kind !== "attribute") return undefined;
  const index = call.args.findIndex(({ value }) => value.start === span.start && value.end === span.end);
  const argument = call.args[index]?.value;
  if (!argument) return undefined;
  const text = code.text(argument);
  if (read > 0) {
    if (argument.kind !== "constant" || typeof argument.value !== "string") return undefined;
    const shorter = quoted(code, argument.value.split("__").slice(0, read).join("__"));
    return { file: span.file, title: `Shorten ${text} to ${shorter}`, edits: [replace(argument, shorter)] };
  }
  const { owner, name } = call.callee;
  // What it is called on may be a manager.
  const whole =
    owner.kind === "call"
      ? replace({ start: owner.end, end: call.end }, "")
      : replace({ start: name.start, end: call.end }, "all()");
  return {
    file: span.file,
    title: `Stop loading ${text}`,
    edits: [call.args.length > 1 ? removeArgument(call, index) : whole],
  };
}

/** `usages` are those of all the routes that may run the queryset. */
export function unusedProblem(
  preload: Preload,
  usages: readonly Usage[],
  site: SiteCode,
  nearby: NearbyCode,
): PageProblem | undefined {
  const [{ path }, span] = [preload, site.spanAt(preload.place)];
  const model = site.model(preload.model);
  const isSame = (other: Preload): boolean => preloadKey(other) === preloadKey(preload);
  const running = usages.filter(({ preloads }) => preloads.some(isSame));
  const uses = running.flatMap(({ preloads }) => preloads.filter(isSame));
  const read = Math.max(...uses.map((each) => each.read));
  const witness = running.find(({ preloads }) => preloads.some((each) => isSame(each) && each.offered > read));
  const attribute = path[read];
  if (!model || !witness || attribute === undefined || !usages.every(({ isComplete }) => isComplete)) return undefined;
  const hops = accessorsAlong(model, path.slice(0, read));
  const models = [model, ...hops.flatMap((hop) => (hop.kind === "generic" ? [] : hop.model))];
  const names = models.flatMap((each) => [each, ...each.ancestors]).map(({ name }) => name);
  if (running.some(({ visit, footprint }) => nearby.mayRead(visit.route, footprint, names, attribute)))
    return undefined;
  const routes = running.map(({ visit }): Route["pattern"] => visit.route.pattern);
  const change = removal(span, read, site);
  const unread = `\`${path.slice(0, read + 1).join(".")}\` is loaded with each ${model.name}`;
  return {
    rule: "unused-prefetch",
    region: site.region(span),
    message: `${unread}, but ${listed(routes)} never ${routes.length === 1 ? "reads" : "read"} it.`,
    related: [],
    lines: [],
    changes: change ? [change] : [],
    visit: witness.visit,
  };
}
