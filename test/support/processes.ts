import { execFileSync } from "node:child_process";
import { mayLoadNativeSqlite } from "../../server/src/scratch/messages";

/** The databases that have a process of their own on this Node, the lightest first. */
export const VENDORS_WITH_PROCESS = mayLoadNativeSqlite()
  ? (["sqlite", "postgresql"] as const)
  : (["postgresql"] as const);

function processes(): { id: number; group: number; command: string }[] {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,pgid=,args="], { encoding: "utf8" });
  return Array.from(lines.matchAll(/^ *(\d+) +(\d+) (.*)$/gm), ([, id, group, command = ""]) => ({
    id: Number(id),
    group: Number(group),
    command,
  }));
}

/** The ids of the databases that a process has started. */
export function databasesOf(parent = process.pid): number[] {
  return processes().flatMap(({ id, command }) => (command.endsWith(`scratch-worker.js ${parent}`) ? id : []));
}

export function commandsInGroup(leader: number | undefined): string[] {
  return processes().flatMap(({ group, command }) => (group === leader ? command : []));
}
