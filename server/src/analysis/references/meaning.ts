import type { Field } from "../../orm/schema/field";
import type { Reference, ReferenceKind } from "./types";

/** How far a conclusion can be trusted. */
export interface Doubts {
  /** Why it is only a guess. */
  readonly guess?: string;
  /** Why there may be more to it than what is known. */
  readonly gap?: string;
}

export function doubtsOf(all: readonly Doubts[]): Doubts {
  return { guess: all.find(({ guess }) => guess)?.guess, gap: all.find(({ gap }) => gap)?.gap };
}

/** What a word stands for. */
export interface Meaning extends Doubts {
  readonly kind: ReferenceKind;
  /** One for each way in which the code can get there. Undefined is anything but a field. */
  readonly fields: readonly (Field | undefined)[];
  /** Where `fields` is in doubt: all that it can possibly be. */
  readonly among?: readonly (Field | undefined)[];
  /** It is a name in a page or a request, which follows a field only through a form or a serializer. */
  readonly isOutside?: boolean;
}

export const UNRELATED: Meaning = { kind: "text", fields: [undefined] };

export const unclear = (kind: ReferenceKind, guess: string): Meaning => ({ kind, fields: [], guess });

export function combined(all: readonly Meaning[]): Meaning {
  const isClosed = all.every(({ among, guess, gap }) => among ?? !(guess ?? gap));
  return {
    kind: (all.find((each) => each !== UNRELATED) ?? UNRELATED).kind,
    fields: all.flatMap(({ fields }) => fields),
    among: isClosed ? all.flatMap(({ among, fields }) => among ?? fields) : undefined,
    isOutside: all.some(({ isOutside }) => isOutside) && all.every((each) => each.isOutside ?? each === UNRELATED),
    ...doubtsOf(all),
  };
}

/** Undefined where it surely doesn't stand for the field. */
export function verdictOn(
  { fields, among, guess, gap }: Meaning,
  isSought: (field: Field | undefined) => boolean,
): Pick<Reference, "certainty" | "reason"> | undefined {
  if (among && !among.some(isSought)) return undefined;
  if (among?.every(isSought)) return { certainty: "certain" };
  if (!fields.some(isSought)) return (guess ?? gap) ? { certainty: "possible", reason: guess ?? gap } : undefined;
  if (guess) return { certainty: fields.every(isSought) ? "likely" : "possible", reason: guess };
  if (fields.every(isSought)) return { certainty: "certain" };
  const rival = fields.find((each) => each && !isSought(each));
  const other = rival ? `\`${rival.model.name}.${rival.name}\`` : "something else";
  return { certainty: "likely", reason: `it also stands for ${other}` };
}
