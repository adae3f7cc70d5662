import { type Call, fn, type Members } from "../../python";
import type { Django } from "../context";
import { prefetchOnto } from "../instances/relations";
import { itemsOf } from "./arguments";
import { prefetchClass, toPrefetch } from "./prefetch";

function prefetchRelatedObjects(dj: Django, call: Call): null {
  const [given, lookups] = call.bind("model_instances", "*");
  const instances = itemsOf(dj, given);
  const prefetches = lookups.map((each, index) => toPrefetch(dj, each, call.spanOf(index + 1)));
  prefetchOnto(dj, instances, prefetches, call.span);
  return null;
}

export function prefetchMembers(dj: Django): Members {
  const run = fn((call) => prefetchRelatedObjects(dj, call));
  return { Prefetch: prefetchClass(dj), prefetch_related_objects: run, aprefetch_related_objects: run };
}
