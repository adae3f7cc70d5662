import { Raised } from "./errors";

/** Python's `UUID`. */
export class Uuid {
  private constructor(
    /** 32 digits in lower case. */
    readonly hex: string,
  ) {}

  /** `UUID(text)`, or undefined where that raises. */
  static parse(text: string): Uuid | undefined {
    const hex = text.replace(/urn:|uuid:|-/g, "").replace(/^[{}]+|[{}]+$/g, "");
    return /^[0-9a-f]{32}$/i.test(hex) ? new Uuid(hex.toLowerCase()) : undefined;
  }

  static fromText(text: string): Uuid {
    const uuid = Uuid.parse(text);
    if (!uuid) throw new Raised("ValueError", `"${text}" isn't a UUID, which has 32 hexadecimal digits.`);
    return uuid;
  }

  static fromInt(value: bigint): Uuid {
    if (value < 0n || value >= 1n << 128n) throw new Raised("ValueError", `${value} doesn't fit a UUID's 128 bits.`);
    return new Uuid(value.toString(16).padStart(32, "0"));
  }

  get int(): bigint {
    return BigInt(`0x${this.hex}`);
  }

  toString(): string {
    return this.hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }
}
