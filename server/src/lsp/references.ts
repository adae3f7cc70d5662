import path from "node:path";
import { type CancellationToken, type ClientCapabilities, type Connection, LSPErrorCodes } from "vscode-languageserver";
import { MessageType, ResponseError, ShowMessageNotification, TextDocumentEdit } from "vscode-languageserver";
import type { ChangeAnnotation, TextDocumentPositionParams, WorkspaceEdit } from "vscode-languageserver";
import { URI } from "vscode-uri";
import type { Analysis } from "../analysis";
import { counted, type FieldRename, type FileOptions, type Position, type Reference } from "../analysis/api";
import { fieldUsesRequest } from "../protocol";
import { locationOf, positionOf, rangeOf } from "./positions";
import type { Priority } from "./priority";
import type { SettingsStore } from "./settings";

/** How many uncertain places a message names. */
const MOST_NAMED = 5;

/** An editor shows the edits that need confirming in a preview, unticked. */
const ANNOTATIONS: Record<string, ChangeAnnotation> = {
  certain: { label: "Certain uses" },
  likely: { label: "Likely uses", description: "Tick those that are the field", needsConfirmation: true },
  possible: { label: "Possible uses", description: "Tick those that are the field", needsConfirmation: true },
};

interface Parts {
  readonly analysis: Analysis;
  readonly settings: SettingsStore;
  readonly priority: Priority;
}

const isCertain = ({ certainty }: Reference): boolean => certainty === "certain";

function editOf(references: readonly Reference[], newText: string, canConfirm: boolean): WorkspaceEdit {
  const offered = references.filter((each) => (canConfirm ? each.certainty in ANNOTATIONS : isCertain(each)));
  const files = [...new Set(offered.map(({ file }) => file))].map(
    (file) => [URI.file(file).toString(), offered.filter((each) => each.file === file)] as const,
  );
  if (!canConfirm) {
    const changes = files.map(([uri, own]) => [uri, own.map((each) => ({ range: rangeOf(each), newText }))] as const);
    return { changes: Object.fromEntries(changes) };
  }
  const documentChanges = files.map(([uri, own]) =>
    TextDocumentEdit.create(
      { uri, version: null },
      own.map((each) => ({ range: rangeOf(each), newText, annotationId: each.certainty })),
    ),
  );
  const used = Object.entries(ANNOTATIONS).filter(([id]) => offered.some(({ certainty }) => certainty === id));
  return { documentChanges, changeAnnotations: Object.fromEntries(used) };
}

function messageOf({ field, references, reminders, problems }: FieldRename, canConfirm: boolean): string {
  const open = references.filter(({ certainty }) => certainty === "likely" || certainty === "possible");
  const places = open.slice(0, MOST_NAMED).map(({ file, line }) => `${path.basename(file)}:${line}`);
  const where = canConfirm
    ? "unticked in the preview"
    : `${places.join(", ")}${open.length > MOST_NAMED ? ", …" : ""}. \`querysight rename --dry-run\` lists them`;
  const uncertain = open.length > 0 ? [`${counted(open.length, "other place")} may use ${field}: ${where}.`] : [];
  return [...reminders, ...uncertain, ...problems].join(" ");
}

/** Finds and renames a model's fields. On any other name it has no answer, so the editor asks the Python extension. */
export function serveReferences(connection: Connection, parts: Parts, editor: ClientCapabilities): void {
  const { analysis, settings, priority } = parts;
  const { documentChanges, changeAnnotationSupport } = editor.workspace?.workspaceEdit ?? {};
  const canConfirm = Boolean(
    documentChanges && changeAnnotationSupport && editor.textDocument?.rename?.honorsChangeAnnotations,
  );
  const ask = async <Answer>(
    params: TextDocumentPositionParams,
    token: CancellationToken,
    question: (position: Position, options: FileOptions) => Promise<Answer>,
  ): Promise<Answer | undefined> => {
    const position = positionOf(params);
    if (!position?.file.endsWith(".py") && !position?.file.match(/\.html?$/)) return undefined;
    const request = new AbortController();
    token.onCancellationRequested(() => request.abort());
    return question(position, { ...(await settings.of(position.file)), pause: priority.pause(request.signal) });
  };
  const refused = (reason: string): ResponseError => new ResponseError(LSPErrorCodes.RequestFailed, reason);

  connection.onRequest(fieldUsesRequest, async (params, token) => {
    return (await ask(params, token, (position, options) => analysis.references(position, options))) ?? null;
  });
  connection.onReferences(async (params, token) => {
    const found = await ask(params, token, (position, options) => analysis.references(position, options));
    if (!found || "refusal" in found) return null;
    const isWanted = ({ kind }: Reference): boolean => params.context.includeDeclaration || kind !== "declaration";
    return found.references.filter(isCertain).filter(isWanted).map(locationOf);
  });
  connection.onPrepareRename(async (params, token) => {
    const found = await ask(params, token, (position, options) => analysis.renameable(position, options));
    if (found && "refusal" in found) throw refused(found.refusal);
    return found ? { range: rangeOf(found.region), placeholder: found.name } : null;
  });
  connection.onRenameRequest(async (params, token) => {
    const rename = await ask(params, token, async (position, options) =>
      (await analysis.renameable(position, options)) ? analysis.rename(position, params.newName, options) : undefined,
    );
    if (!rename || token.isCancellationRequested) return null;
    if ("refusal" in rename) throw refused(rename.refusal);
    const message = messageOf(rename, canConfirm);
    await connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Info, message });
    return editOf(rename.references, params.newName, canConfirm);
  });
}
