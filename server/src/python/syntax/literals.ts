const ESCAPES = new Map(Object.entries({ n: "\n", t: "\t", r: "\r", a: "\x07", b: "\b", f: "\f", v: "\v", "\n": "" }));

/** The characters that the inside of a string literal stands for. `prefix` is in lower case. */
export function decodeString(written: string, prefix: string): string {
  let text = written.includes("\r") ? written.replace(/\r\n?/g, "\n") : written;
  if (prefix.includes("f")) text = text.replace(/([{}])\1/g, "$1");
  if (prefix.includes("r") || !text.includes("\\")) return text;
  return text.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00[01][\da-fA-F]{5}|[0-7]{1,3}|[^])/g, (all, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCodePoint(parseInt(code, 8));
    if (code.length === 1) return ESCAPES.get(code) ?? ("\\'\"".includes(code) ? code : all);
    return prefix.includes("b") && code[0] !== "x" ? all : String.fromCodePoint(parseInt(code.slice(1), 16));
  });
}

/** Undefined for what isn't an `int` or a `float`. */
export function decodeNumber(written: string): bigint | number | undefined {
  const digits = written.replaceAll("_", "");
  if (/^(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(digits)) return BigInt(digits);
  return /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : undefined;
}
