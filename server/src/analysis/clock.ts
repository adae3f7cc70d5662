import { DateTime } from "../values/datetime";
import { Raised } from "../values/errors";
import { Zone } from "../values/zone";

export function currentInstant(): DateTime {
  return DateTime.fromInstant(BigInt(Date.now()) * 1000n, Zone.UTC);
}

/** Noon on the 15th of this month, in UTC. */
export function midMonth(): DateTime {
  const today = new Date();
  const noon = Date.UTC(today.getUTCFullYear(), today.getUTCMonth(), 15, 12);
  return DateTime.fromInstant(BigInt(noon) * 1000n, Zone.UTC);
}

/** Reads ISO 8601. Without an offset, the time is UTC. */
export function parseInstant(text: string): DateTime | undefined {
  try {
    return DateTime.parse(text)?.astimezone(Zone.UTC);
  } catch (error) {
    if (error instanceof Raised) return undefined;
    throw error;
  }
}

export function parseZone(name: string): Zone | undefined {
  return Zone.find(name.trim());
}
