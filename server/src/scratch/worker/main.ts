import { isMainThread, workerData } from "node:worker_threads";
import type { RelayData } from "../messages";

// One bundle serves as a database's process, and as the thread that talks to it.
if (isMainThread) void import("./serve").then(({ serve }) => serve());
else void import("./relay").then(({ relay }) => relay(workerData as RelayData));
