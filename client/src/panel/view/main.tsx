import { render } from "preact";
import type { FromView, ToView } from "../messages";
import { ReportView } from "./report";
import "./style.css";

const editor = acquireVsCodeApi();

function send(message: FromView): void {
  editor.postMessage(message);
}

window.addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  render(<ReportView report={data.report} send={send} />, document.body);
});
send("ready");
