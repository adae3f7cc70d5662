import type { Request } from "../../django";

const HOST = "testserver";

export const isAddress = (text: string): boolean => /^(\/|https?:\/\/)/.test(text);

/** A web server hands over a path's bytes, each as one character. */
function unescaped(path: string): string {
  return path.replaceAll(/%([\da-f]{2})/gi, (_, digits: string) => String.fromCharCode(Number.parseInt(digits, 16)));
}

/** Reads a path such as `/books/?page=2`, or a whole URL. Undefined where it is neither. */
export function requestFor(address: string): Request | undefined {
  const whole = address.startsWith("/") ? `http://${HOST}${address}` : address;
  if (!isAddress(address) || !URL.canParse(whole)) return undefined;
  const { host, protocol, pathname, search } = new URL(whole);
  return { host, isSecure: protocol === "https:", path: unescaped(pathname), query: search.slice(1) };
}
