import { execFileSync } from "node:child_process";

/** The ids of the databases that a process has started. */
export function databasesOf(parent = process.pid): number[] {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,args="], { encoding: "utf8" }).split("\n");
  return lines.filter((line) => line.endsWith(`scratch-worker.js ${parent}`)).map((line) => parseInt(line));
}
