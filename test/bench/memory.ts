import type { ChildProcess } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** Empty for a process that has ended meanwhile. */
function procFile(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}

/** The resident size of a process and of all that it started, from Linux's `/proc`. `VmHWM` is each one's peak so far. */
export function megabytesOf({ pid }: ChildProcess, size: "VmRSS" | "VmHWM"): number {
  const parents = readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((child) => ({ child, parent: /\) \S (\d+)/.exec(procFile(child, "stat"))?.[1] }));
  const family = [String(pid)];
  for (const member of family) family.push(...parents.flatMap(({ child, parent }) => (parent === member ? child : [])));
  const pattern = new RegExp(`^${size}:\\s*(\\d+)`, "m");
  return family.reduce((sum, member) => sum + Number(pattern.exec(procFile(member, "status"))?.[1] ?? 0), 0) / 1024;
}
