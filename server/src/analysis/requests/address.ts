import type { Request } from "../../django";

const HOST = "testserver";

const whole = (address: string): string => (address.startsWith("/") ? `http://${HOST}${address}` : address);

/** Whether a text is a path such as `/books/?page=2`, or a whole URL. */
export const isAddress = (text: string): boolean => /^(\/|https?:\/\/)/.test(text) && URL.canParse(whole(text));

/** A web server hands over a path's bytes, each as one character. */
function unescaped(path: string): string {
  return path.replaceAll(/%([\da-f]{2})/gi, (_, digits: string) => String.fromCharCode(Number.parseInt(digits, 16)));
}

export function requestFor(address: string): Request {
  const { host, protocol, pathname, search } = new URL(whole(address));
  return { host, isSecure: protocol === "https:", path: unescaped(pathname), query: search.slice(1) };
}
