import type { Request } from "../cache/check-file";
import { listRoutes } from "../requests/routes";
import type { Workspace } from "../workspace/workspace";
import type { PageFindings, PageQuestion } from "./api";

export async function pageFindings(
  workspace: Workspace,
  question: PageQuestion,
  { parsed }: Request,
): Promise<PageFindings> {
  const { routes, problem } = await listRoutes(workspace, question.folder, parsed);
  return { findings: [], traced: 0, leftOut: (question.routes ?? routes).length, problem };
}
