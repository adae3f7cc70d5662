import type { Vendor } from "../../orm/connection";
import { engineOf, isRunnable } from "../../scratch/engines";
import type { DataOptions, ExplainOptions } from "../options";
import type { Workspace } from "../workspace/workspace";

type Wanted = DataOptions & Pick<ExplainOptions, "vendor" | "plan" | "serverStatistics">;

/** Starts each embedded database as soon as it is known to be needed. PostgreSQL takes as long as reading most projects. */
export function startDatabases(workspace: Workspace, options: Wanted): void {
  const { scratch } = workspace;
  const { data, scratchServer, plan, serverStatistics } = options;
  const start = (vendor: Vendor): void => {
    const isOnServer = engineOf(vendor).takesServer && (data === "server" || scratchServer);
    if (!isOnServer) void scratch.start(vendor);
    const isSynthetic = plan && !serverStatistics && data !== "server" && data !== "snapshot";
    if (isSynthetic && isRunnable(vendor)) scratch.startForPlans(vendor);
  };
  if (options.vendor) start(options.vendor);
  else workspace.expect = start;
}
