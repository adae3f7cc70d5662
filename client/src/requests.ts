import * as vscode from "vscode";
import { type PageAddress, type Route, routesRequest } from "../../server/src/protocol";
import { currentFile } from "./documents";
import type { ExplainPanel } from "./panel/panel";
import type { Server } from "./server";

type Item = vscode.QuickPickItem & { readonly page?: Omit<PageAddress, "uri"> };

const HINT = "Pick a route, or type a path such as /books/?page=2. Add “as NAME” to sign in";

/** A quick pick would show `$(name)` as an icon. */
const plain = (text: string): string => text.replaceAll("$(", "\\$(");

function isPage(given: unknown): given is PageAddress {
  const { uri, url } = (given ?? {}) as Partial<Record<keyof PageAddress, unknown>>;
  return typeof uri === "string" && typeof url === "string";
}

function typedItems(text: string): Item[] {
  const [, url, user] = /^\s*((?:\/|https?:\/\/)\S*)(?:\s+as\s+(\S.*?))?\s*$/.exec(text) ?? [];
  return url === undefined
    ? []
    : [{ label: plain(text.trim()), description: "as typed", alwaysShow: true, page: { url, user } }];
}

/** Those of the file in front come first, and those that packages serve last. */
function routeItems(routes: readonly Route[], file: string): Item[] {
  const groupOf = ({ region }: Route): string =>
    region === undefined ? "from packages" : region.file === file ? "in this file" : "in the project";
  return ["in this file", "in the project", "from packages"].flatMap((label) => [
    { label, kind: vscode.QuickPickItemKind.Separator },
    ...routes.flatMap((route) => {
      const { pattern, name, view, url, template } = route;
      if (groupOf(route) !== label || url === undefined) return [];
      // A regular expression is hard to read, and to search for.
      const shown = /\(/.test(pattern) && template ? template.path.replaceAll(/%\((\w+)\)s/g, "<$1>") : pattern;
      const description = plain([...new Set([view.split(".").at(-1), name])].filter(Boolean).join(" · "));
      return [{ label: plain(shown), description, page: { url, template } }];
    }),
  ]);
}

/** Trace Request. */
export class RequestCommands {
  constructor(
    private readonly server: Server,
    private readonly panel: ExplainPanel,
  ) {}

  /** A CodeLens and a hover's link give their page. */
  async trace(given: unknown): Promise<void> {
    const page = isPage(given) ? given : await this.pick();
    if (page) await this.panel.request(page);
  }

  /** It opens at once, so a path can be typed while the routes are being read. */
  private async pick(): Promise<PageAddress | undefined> {
    const file = currentFile();
    if (!file) return void vscode.window.showInformationMessage("Open a Django project, then try again.");
    const uri = file.toString();
    const picker = vscode.window.createQuickPick<Item>();
    const request = new vscode.CancellationTokenSource();
    let listed: Item[] = [];
    const list = (): void => void (picker.items = [...typedItems(picker.value), ...listed]);
    Object.assign(picker, { title: "Trace Request", placeholder: HINT, matchOnDescription: true, busy: true });
    picker.onDidChangeValue(list);
    const picked = new Promise<Item["page"]>((resolve) => {
      picker.onDidAccept(() => picker.selectedItems[0]?.page && resolve(picker.selectedItems[0].page));
      picker.onDidHide(() => resolve(undefined));
    });
    picker.show();
    void this.server
      .ask(routesRequest, { uri }, request.token)
      .catch(() => null)
      .then((found) => {
        if (request.token.isCancellationRequested) return;
        const { routes = [], problem = "No route was found." } = found ?? {};
        const excuse = { label: "$(info) No routes", detail: plain(problem.replaceAll("`", "")), alwaysShow: true };
        listed = routes.length > 0 ? routeItems(routes, file.fsPath) : [excuse];
        picker.busy = false;
        list();
      });
    const page = await picked;
    request.cancel();
    picker.dispose();
    return page && { uri, ...page };
  }
}
