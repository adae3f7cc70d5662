import * as vscode from "vscode";
import { PrepareRenameRequest, RenameRequest } from "vscode-languageclient/node";
import { fieldUsesRequest, type Reference } from "../../server/src/protocol";
import { activeEditor, cursorOf, positionParams, rangeOf, uriOf } from "./documents";
import type { Server } from "./server";

const PYTHON = { scheme: "file", language: "python" };
const NO_FIELD = "Put the cursor on a field of a Django model, or on one of its uses, then try again.";
const CERTAINTIES: readonly Reference["certainty"][] = ["certain", "likely", "possible", "unlikely"];
/** The least time between two registrations, in milliseconds. */
const RENEW_AFTER = 2_000;

type UseItem = vscode.QuickPickItem & { readonly reference?: Reference };

function itemsOf(references: readonly Reference[]): UseItem[] {
  return CERTAINTIES.flatMap((certainty) => [
    { label: certainty, kind: vscode.QuickPickItemKind.Separator },
    ...references
      .filter((each) => each.certainty === certainty)
      .map((reference) => ({
        // A quick pick would show `$(name)` as an icon.
        label: reference.source.replaceAll("$(", "\\$("),
        description: `${vscode.workspace.asRelativePath(reference.file)}:${reference.line}`,
        detail: reference.reason?.replaceAll("$(", "\\$("),
        reference,
      })),
  ]);
}

function withProgress<Result>(
  title: string,
  work: (token: vscode.CancellationToken) => Promise<Result>,
): Thenable<Result | undefined> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title, cancellable: true },
    (_, token) =>
      work(token).catch((error: unknown) => {
        if (!token.isCancellationRequested)
          void vscode.window.showErrorMessage(error instanceof Error ? error.message : String(error));
        return undefined;
      }),
  );
}

/**
 * Finds and renames a model's fields. VS Code gives a rename to the provider that registered last among those that accept the
 * name. The Python extension accepts a field too, and may start at any time, so ours registers again as the cursor moves.
 */
export class FieldCommands implements vscode.RenameProvider, vscode.Disposable {
  private registration: vscode.Disposable | undefined;
  private registeredAt = 0;
  private readonly listeners = [
    // Only the user's own moves count: a command's may come in the middle of a rename, which needs its provider.
    vscode.window.onDidChangeTextEditorSelection(({ kind }) => {
      if (kind !== undefined && kind !== vscode.TextEditorSelectionChangeKind.Command) this.comeFirst();
    }),
    vscode.window.onDidChangeActiveTextEditor(() => this.comeFirst()),
  ];

  constructor(private readonly server: Server) {}

  async prepareRename(
    document: vscode.TextDocument,
    position: vscode.Position,
    token?: vscode.CancellationToken,
  ): Promise<{ range: vscode.Range; placeholder: string } | undefined> {
    const client = await this.server.client();
    const found = await client.sendRequest(PrepareRenameRequest.type, positionParams({ document, position }), token);
    if (!found || !("range" in found)) return undefined;
    return { range: client.protocol2CodeConverter.asRange(found.range), placeholder: found.placeholder };
  }

  async provideRenameEdits(
    document: vscode.TextDocument,
    position: vscode.Position,
    newName: string,
    token: vscode.CancellationToken,
  ): Promise<vscode.WorkspaceEdit | undefined> {
    const client = await this.server.client();
    const edit = await client.sendRequest(
      RenameRequest.type,
      { ...positionParams({ document, position }), newName },
      token,
    );
    return client.protocol2CodeConverter.asWorkspaceEdit(edit, token);
  }

  async rename(): Promise<void> {
    const editor = activeEditor();
    const { document, position } = editor ? cursorOf(editor) : {};
    const field = document && position && (await this.prepareRename(document, position));
    if (!field) return void vscode.window.showInformationMessage(NO_FIELD);
    const name = await vscode.window.showInputBox({
      title: `Rename the field ${field.placeholder}`,
      value: field.placeholder,
    });
    if (!name) return;
    const edit = await withProgress("Looking for the field's uses", (token) =>
      this.provideRenameEdits(document, position, name, token),
    );
    if (edit) await vscode.workspace.applyEdit(edit, { isRefactoring: true });
  }

  /** Unlike Find All References, it has room for the uncertain ones and their reasons. */
  async findUses(): Promise<void> {
    const editor = activeEditor();
    if (!editor) return void vscode.window.showInformationMessage(NO_FIELD);
    const params = positionParams(cursorOf(editor));
    const found = await withProgress("Looking for the field's uses", (token) =>
      this.server.ask(fieldUsesRequest, params, token),
    );
    if (found === undefined) return;
    if (!found || "refusal" in found) return void vscode.window.showInformationMessage(NO_FIELD);
    const options = { title: `Uses of ${found.field}`, matchOnDescription: true };
    const { reference } = (await vscode.window.showQuickPick(itemsOf(found.references), options)) ?? {};
    if (reference) await vscode.window.showTextDocument(uriOf(reference), { selection: rangeOf(reference) });
  }

  dispose(): void {
    for (const each of [...this.listeners, this.registration]) each?.dispose();
  }

  private comeFirst(): void {
    if (!this.server.isStarted || !activeEditor() || Date.now() - this.registeredAt < RENEW_AFTER) return;
    this.registeredAt = Date.now();
    this.registration?.dispose();
    this.registration = vscode.languages.registerRenameProvider(PYTHON, this);
  }
}
