import "@vscode/codicons/dist/codicon.css";
import { render } from "preact";
import type { PanelState, Pointer, ToView } from "../messages";
import { App } from "./app";
import { kept, PointerContext, send } from "./editor";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/query.css";
import "./styles/trace.css";

let state: PanelState | undefined;
let pointer: Pointer | undefined;

window.addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if ("state" in data) state = data.state;
  else pointer = data.pointer;
  render(
    <PointerContext.Provider value={pointer}>{state && <App state={state} />}</PointerContext.Provider>,
    document.body,
  );
});
// VS Code restores only a panel that has kept something.
kept.set(kept.get());
send({ kind: "ready" });
