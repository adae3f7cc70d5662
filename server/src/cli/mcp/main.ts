import type { ProjectFlags } from "../arguments";
import { serve } from "./server";
import { Session } from "./session";

export async function mcpCommand(flags: ProjectFlags): Promise<void> {
  const session = new Session(flags);
  try {
    await serve(session);
  } finally {
    await session.close();
  }
}
