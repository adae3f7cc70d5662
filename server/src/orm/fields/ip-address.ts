const OCTET = String.raw`(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IPV4 = new RegExp(String.raw`^(${OCTET}\.){3}${OCTET}$`);

/** The shortest spelling of an IPv6 address, or undefined for other text. */
export function compressedIpv6(text: string): string | undefined {
  const url = `http://[${text}]`;
  if (!/^[0-9a-f:.]+$/i.test(text) || !URL.canParse(url)) return undefined;
  return new URL(url).hostname.slice(1, -1);
}

/** The same as Django stores it, with an IPv4 address inside it in dots. */
export function shortIpv6(text: string): string | undefined {
  const short = compressedIpv6(text);
  const mapped = /^::ffff:(\w+):(\w+)$/.exec(short ?? "");
  if (!mapped) return short;
  const halves = mapped.slice(1).map((half) => parseInt(half, 16));
  return `::ffff:${halves.flatMap((half) => [half >> 8, half & 255]).join(".")}`;
}

export function isIpAddress(text: string): boolean {
  return IPV4.test(text) || shortIpv6(text) !== undefined;
}
