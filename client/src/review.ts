import { randomUUID } from "node:crypto";
import path from "node:path";
import * as vscode from "vscode";
import {
  findRequest,
  type FoundQuery,
  type Refused,
  type ReviewParams,
  sqlChangesRequest,
} from "../../server/src/protocol";
import { type ChangesDocument, changesDocument } from "./changes-document";
import { currentFile } from "./documents";
import type { Server } from "./server";

const SCHEME = "querysight-changes";
const LOOKS_LIKE_SQL = /\b(SELECT\s[^]*\bFROM|SELECT\s+["`]|INSERT\s+INTO|UPDATE\s+\S+\s+SET|DELETE\s+FROM)/;

const USUAL_REFS: readonly vscode.QuickPickItem[] = [
  { label: "HEAD", description: "what is not committed yet" },
  { label: "HEAD~1", description: "the last commit too" },
  { label: "origin/HEAD...", description: "all of this branch" },
];

const MATCHES: Readonly<Record<FoundQuery["match"], string>> = {
  exact: "can send it",
  start: "the same as far as it goes",
  values: "with other values",
  name: "a relation of that name",
  similar: "similar",
};

/** One of the usual refs, or whatever the user types. */
function pickRef(): Promise<string | undefined> {
  const picker = vscode.window.createQuickPick();
  picker.title = "Show SQL Changes";
  picker.placeholder = "The branch, tag or commit to compare the working tree with";
  picker.items = USUAL_REFS;
  picker.onDidChangeValue((value) => {
    const label = value.trim();
    picker.items = [...(label ? [{ label }] : []), ...USUAL_REFS.filter((each) => each.label !== label)];
  });
  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      resolve(picker.selectedItems[0]?.label);
      picker.hide();
    });
    picker.onDidHide(() => {
      resolve(undefined);
      picker.dispose();
    });
    picker.show();
  });
}

/** The selection if it is SQL, and else what the user pastes. */
async function askForSql(): Promise<string | undefined> {
  const editor = vscode.window.activeTextEditor;
  const selected = editor?.document.getText(editor.selection) ?? "";
  if (LOOKS_LIKE_SQL.test(selected)) return selected;
  const copied = await vscode.env.clipboard.readText();
  const value = LOOKS_LIKE_SQL.test(copied) ? copied.replace(/\s+/g, " ").trim() : "";
  const typed = await vscode.window.showInputBox({
    title: "Find Query from SQL",
    prompt: "Paste a statement from a log, pg_stat_statements, Sentry or the debug toolbar.",
    value,
    ignoreFocusOut: true,
  });
  // The box has one line, and in a log the line breaks say where a statement ends.
  return value !== "" && typed === value ? copied : typed;
}

/** A notification makes a link of `[text](address)`, and these may quote the user's text. */
const withoutLinks = (message: string): string => message.replaceAll("](", "] (");

/** "Show SQL Changes" and "Find Query from SQL". */
export class ReviewCommands implements vscode.Disposable {
  private readonly documents = new Map<string, ChangesDocument>();
  private readonly subscriptions = [
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) => this.documents.get(uri.path)?.text,
    }),
    vscode.languages.registerDocumentLinkProvider(
      { scheme: SCHEME },
      { provideDocumentLinks: ({ uri }) => this.linksIn(uri) },
    ),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => uri.scheme === SCHEME && this.documents.delete(uri.path)),
  ];

  constructor(private readonly server: Server) {}

  async showChanges(given?: unknown): Promise<void> {
    const ref = typeof given === "string" ? given : await pickRef();
    if (ref === undefined) return;
    const diff = await this.ask("Comparing SQL", (params, token) =>
      this.server.ask(sqlChangesRequest, { ...params, ref }, token),
    );
    if (!diff) return;
    if (diff.changes.length + diff.uncompared.length === 0) {
      void vscode.window.showInformationMessage(
        withoutLinks([`No query's SQL differs from ${ref}.`, ...diff.notes].join(" ")),
      );
      return;
    }
    const folder = randomUUID();
    const uris = (["before", "after"] as const).map((side) => {
      const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${folder}/${side}.sql` });
      this.documents.set(uri.path, changesDocument(diff, side));
      return uri;
    });
    await vscode.commands.executeCommand("vscode.diff", ...uris, `SQL changes since ${ref}`);
  }

  async find(given?: unknown): Promise<void> {
    const sql = typeof given === "string" ? given : await askForSql();
    if (sql === undefined) return;
    const found = await this.ask("Finding the query", (params, token) =>
      this.server.ask(findRequest, { ...params, sql }, token),
    );
    if (!found) return;
    if (found.total === 0) {
      void vscode.window.showInformationMessage(withoutLinks(found.notes.at(-1) ?? "No query matches."));
      return;
    }
    const items = found.matches.flatMap((query, at): (vscode.QuickPickItem & { query?: FoundQuery })[] => [
      ...(query.match === found.matches[at - 1]?.match
        ? []
        : [{ label: MATCHES[query.match], kind: vscode.QuickPickItemKind.Separator }]),
      {
        label: `${path.posix.relative(found.root, query.file)}:${query.line}`,
        description: query.scope,
        // A quick pick would show `$(name)` as an icon.
        detail: query.source.replaceAll("$(", "\\$("),
        query,
      },
    ]);
    const picked = await vscode.window.showQuickPick(items, {
      title: "Find Query from SQL",
      matchOnDescription: true,
      matchOnDetail: true,
    });
    if (!picked?.query) return;
    const { file, line, column } = picked.query;
    await vscode.window.showTextDocument(vscode.Uri.file(file), {
      selection: new vscode.Range(line - 1, column - 1, line - 1, column - 1),
    });
  }

  dispose(): void {
    for (const each of this.subscriptions) each.dispose();
  }

  private linksIn({ path: name }: vscode.Uri): vscode.DocumentLink[] {
    return (this.documents.get(name)?.links ?? []).map(({ row, from, to, file, line }) => {
      const target = vscode.Uri.file(file).with({ fragment: `L${line}` });
      return new vscode.DocumentLink(new vscode.Range(row, from, row, to), target);
    });
  }

  /** Undefined where the user cancels, or has been told why there is no answer. */
  private async ask<Answer extends object>(
    title: string,
    send: (params: ReviewParams, token: vscode.CancellationToken) => Promise<Answer | Refused | null>,
  ): Promise<Answer | undefined> {
    const params = { uri: currentFile()?.toString() ?? "", workDoneToken: randomUUID() };
    const options = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
    const answer = await vscode.window.withProgress(options, async (progress, token) => {
      const listening = await this.server.onProgress(params.workDoneToken, (message) => progress.report({ message }));
      return send(params, token).finally(() => void listening.dispose());
    });
    if (!answer || !("refusal" in answer)) return answer ?? undefined;
    void vscode.window.showErrorMessage(withoutLinks(answer.refusal));
    return undefined;
  }
}
