import * as vscode from "vscode";
import { explainRequest } from "../../server/src/protocol";
import { copySql } from "./clipboard";
import { activeEditor, cursorOf, type Place, positionParams } from "./documents";
import type { ExplainPanel } from "./panel/panel";
import type { Server } from "./server";

/** A hover's link and a CodeLens give their place; a menu gives only the file's URI. */
export type PlaceArguments = [uri?: unknown, position?: { readonly line?: number; readonly character?: number }];

function placeOf(...[uri, { line, character } = {}]: PlaceArguments): Place | undefined {
  // A link's arguments arrive decoded once more than they were encoded, so URIs are compared as paths.
  const named = typeof uri === "string" ? vscode.Uri.parse(uri) : undefined;
  const document = vscode.workspace.textDocuments.find(
    ({ uri }) => uri.scheme === named?.scheme && uri.path === named.path,
  );
  if (document && line !== undefined && character !== undefined) {
    return { document, position: new vscode.Position(line, character) };
  }
  const editor = activeEditor();
  return editor && cursorOf(editor);
}

/** The commands that act on one query or function. */
export class QueryCommands {
  constructor(
    private readonly server: Server,
    private readonly panel: ExplainPanel,
  ) {}

  async explain(...given: PlaceArguments): Promise<void> {
    const place = placeOf(...given) ?? this.panel.focused?.place;
    if (place) await this.panel.explain(place);
    else sayThereIsNoQuery();
  }

  async trace(...given: PlaceArguments): Promise<void> {
    const place = placeOf(...given) ?? this.panel.focused?.place;
    if (place) await this.panel.trace(place);
    else void vscode.window.showInformationMessage("Put the cursor in a function of a Python file, then try again.");
  }

  async copySql(...given: PlaceArguments): Promise<void> {
    const place = placeOf(...given);
    // Values that come from the database, and later statements, are known only once the query has run.
    const report = place
      ? await this.server.ask(explainRequest, { ...positionParams(place), wait: true })
      : this.panel.focused?.report;
    if (report) await copySql(report);
    else sayThereIsNoQuery();
  }
}

function sayThereIsNoQuery(): void {
  void vscode.window.showInformationMessage("Put the cursor on a Django query in a Python file, then try again.");
}
