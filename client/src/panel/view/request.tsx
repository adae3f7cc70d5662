import type { VNode } from "preact";
import type { PageAddress, ResponseFacts } from "../../../../server/src/protocol";
import { send } from "./editor";
import { TextField } from "./inputs";

/** The request that the Trace tab shows. Its path and its user can be typed over. */
export function RequestBar({ page, response }: { page: PageAddress; response: ResponseFacts | undefined }): VNode {
  const { uri, user } = page;
  // The trace may have put a stored key in place of a made-up one.
  const url = response?.url ?? page.url;
  return (
    <div class="request">
      <code class="name">GET</code>
      <TextField
        label="Path"
        value={url}
        placeholder="/books/?page=2"
        onCommit={(typed = "/") => send({ kind: "request", page: { uri, url: typed.trim(), user } })}
      />
      <span class="muted">as</span>
      <TextField
        label="User"
        value={user}
        placeholder={response?.user ?? "an anonymous visitor"}
        onCommit={(typed) => send({ kind: "request", page: { ...page, user: typed?.trim() } })}
      />
    </div>
  );
}

export function ResponseStatus({ response: { status, location } }: { response: ResponseFacts }): VNode | null {
  if (status === undefined) return null;
  return (
    <code class="name" title="The status of the response">
      {location === undefined ? status : `${status} → ${location}`}
    </code>
  );
}
