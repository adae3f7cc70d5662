import type { Connection } from "../../../orm/connection";
import { type ByClass, inherited, rangeEndType } from "../../../orm/fields/by-class";
import { builtInCoerce, coerce, isScalar } from "../../../orm/fields/coerce";
import { integerRange, maxLength } from "../../../orm/fields/column-type";
import { isIpAddress } from "../../../orm/fields/ip-address";
import { sqlLiteral } from "../../../orm/fields/literal";
import { toParameter } from "../../../orm/fields/parameter";
import { Placeholder } from "../../../orm/placeholder";
import type { Field, FieldType } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import { DateTime } from "../../../values/datetime";
import { type Datum, Interval, isList, isMapping } from "../../../values/datum";
import { Decimal } from "../../../values/decimal";
import { Duration } from "../../../values/duration";
import { Raised } from "../../../values/errors";
import { dumpJson } from "../../../values/json";
import { ifPossible, isExpected } from "../../tables/rows";
import { cycled } from "../seeded";
import { type Notation, notationOf, storedType } from "./column-types";
import type { Instants } from "./instants";
import { JSON_NULL, naturalValue, type Subject } from "./natural";
import { asNumber, compare, isSame } from "./order";
import { exampleOf, type PatternMatcher } from "./patterns";

type Conversion = (value: Datum, type: FieldType, domain: Domain) => Datum | undefined;

const address: Conversion = (value) => (typeof value === "string" && isIpAddress(value) ? value : undefined);

/** Where Django's own coercion would round the wrong way, or let through what the column refuses. */
const CONVERSIONS: ByClass<Conversion> = {
  IntegerField(value, type, { connection }) {
    const whole = builtInCoerce(type, typeof value === "number" ? Math.round(value) : value, connection);
    // PostgreSQL's range is the narrower one, and both databases get the same rows.
    const [least = 0n, most = 0n] = integerRange(type, { ...connection, vendor: "postgresql" }) ?? [];
    return typeof whole === "bigint" && whole >= least && whole <= most ? whole : undefined;
  },
  DecimalField(value, type, { connection }) {
    const decimal = builtInCoerce(type, value, connection);
    return decimal instanceof Decimal
      ? decimal.quantize(-(type.decimalPlaces ?? 2), "ROUND_HALF_EVEN", type.maxDigits)
      : undefined;
  },
  DateTimeField(value, type, { connection, instants }) {
    const moment = builtInCoerce(type, value, connection);
    return moment instanceof DateTime ? instants.stored(moment) : undefined;
  },
  DurationField: (value) => (value instanceof Duration ? value : undefined),
  BinaryField: (value) => (value instanceof Uint8Array ? value : undefined),
  GenericIPAddressField: address,
  IPAddressField: address,
  HStoreField: (value, type, { connection }) => (isMapping(value) ? builtInCoerce(type, value, connection) : undefined),
  ArrayField(value, { inner }, domain) {
    const items =
      isList(value) && inner ? value.map((item) => (item === null ? null : domain.convert(item, inner))) : undefined;
    return items?.every((item) => item !== undefined) ? items : undefined;
  },
  RangeField(value, type, domain) {
    if (!(value instanceof Interval)) return undefined;
    const ends = [value.lower, value.upper].map((end) =>
      end === null ? null : domain.convert(end, rangeEndType(type)),
    );
    const [lower, upper] = ends.filter((end) => end !== undefined).filter(isScalar);
    if (lower === undefined || upper === undefined || (compare(lower, upper) ?? 0) > 0) return undefined;
    return new Interval(lower, upper, value.bounds);
  },
};

/** The values that a column may hold, NULL aside, as they are after `get_prep_value`. Not for a foreign key. */
export class Domain {
  readonly choices: readonly Datum[] | undefined;
  private readonly subject: Subject;
  private readonly notation: Notation | undefined;
  private readonly made = new Map<number, Datum>();

  constructor(
    private readonly field: Field,
    isDistinct: boolean,
    readonly connection: Connection,
    readonly instants: Instants,
    private readonly patterns: PatternMatcher,
  ) {
    const { model, name, limits, primaryKey: isKey } = field;
    const type = storedType(field, connection);
    this.subject = { name: `${model.modelName}_${name.toLowerCase()}`, type, limits, isDistinct, isKey, instants };
    this.notation = notationOf(field, connection);
    const choices = field.choices?.flatMap((choice) => this.fromPython(choice) ?? []);
    this.choices = choices?.length && !isA(type, "ArrayField") ? choices : undefined;
  }

  /** How many different values there are. */
  get size(): number {
    return this.choices?.length ?? (isA(this.subject.type, "BooleanField") ? 2 : Infinity);
  }

  /** Null only where no value suits. */
  natural(index: number): Datum {
    if (this.choices) return cycled(this.choices, index);
    if (!this.made.has(index)) this.made.set(index, this.make(index));
    return this.made.get(index) ?? null;
  }

  /** The value as the column would hold it. Undefined where its type, choices or validators rule it out. */
  fit(wanted: Datum): Datum | undefined {
    const value = this.convert(wanted, this.subject.type);
    if (value === undefined) return undefined;
    if (value === "" && this.field.blank && !this.notation && this.isReadable(value)) return value;
    if (this.choices)
      return [...this.choices, this.stated()].find((choice) => choice !== undefined && isSame(choice, value));
    const { least = null, most = null, shortest = 0, longest = Infinity, pattern } = this.field.limits ?? {};
    if ((compare(value, least) ?? 0) < 0 || (compare(value, most) ?? 0) > 0) return undefined;
    if (isA(this.subject.type, "JSONField") && this.field.hooks?.fromCell && !this.isReadable(dumpJson(value)))
      return undefined;
    if (typeof value !== "string") return value;
    const isMalformed =
      this.notation?.accepts(value) === false ||
      (pattern !== undefined && this.patterns.matches(pattern, value) === false);
    return value.length < shortest || value.length > longest || isMalformed || !this.isReadable(value)
      ? undefined
      : value;
  }

  convert(value: Datum, type: FieldType): Datum | undefined {
    const conversion = inherited(CONVERSIONS, type);
    const converted = ifPossible(() =>
      conversion ? conversion(value, type, this) : builtInCoerce(type, value, this.connection),
    );
    if (typeof converted !== "string") return Number.isNaN(asNumber(converted)) ? undefined : converted;
    return converted.includes("\0") || converted.length > (maxLength(type) ?? Infinity) ? undefined : converted;
  }

  literal(value: Datum): string {
    const { field, connection } = this;
    const plain = value === JSON_NULL ? null : value;
    const written = (type: FieldType): string | undefined =>
      ifPossible(() => sqlLiteral(toParameter(type, plain, connection), connection.vendor));
    return (field.hooks?.toParameter && written(field)) ?? written(this.subject.type) ?? "NULL";
  }

  private make(index: number): Datum {
    const { limits, hooks } = this.field;
    const natural = this.notation?.at(index) ?? this.likeDefault(index) ?? naturalValue(this.subject, index);
    // A user's class may normalise what it stores.
    const usual = typeof natural === "string" && hooks?.coerce ? (this.fromPython(natural) ?? natural) : natural;
    const { pattern, least, most } = limits ?? {};
    const ideas = [
      () => usual,
      ...[0, 1, 2, 3].map(
        (attempt) => () => (pattern === undefined ? undefined : exampleOf(pattern, 4 * index + attempt)),
      ),
      () => least,
      () => most,
      () => this.stated(),
      () => (isA(this.subject.type, "JSONField") ? [] : undefined),
      ...["{}", String(index + 1), ""].map((text) => () => text),
    ];
    for (const idea of ideas) {
      const wanted = idea();
      const value = wanted === undefined ? undefined : this.fit(wanted);
      if (value !== undefined) return value;
    }
    return this.field.null ? null : (this.convert(natural, this.subject.type) ?? natural);
  }

  /** The code that reads a JSON field expects the shape of its default. */
  private likeDefault(index: number): Datum | undefined {
    const { subject } = this;
    const stated = isA(subject.type, "JSONField") ? ifPossible(() => this.stated()) : undefined;
    if (stated === undefined) return undefined;
    if (isList(stated))
      return stated.length > 0 ? stated : naturalValue({ ...subject, limits: { isList: true } }, index);
    const natural = naturalValue(subject, index);
    return isMapping(stated) && isMapping(natural) ? new Map([...natural, ...stated]) : undefined;
  }

  private stated(): Datum | undefined {
    const value = this.field.default?.();
    return value === undefined || value instanceof Placeholder ? undefined : this.fromPython(value);
  }

  private fromPython(value: Datum): Datum | undefined {
    const coerced = ifPossible(() => coerce(this.field, value, this.connection)) ?? value;
    return coerced === null ? undefined : this.convert(coerced, this.subject.type);
  }

  /** A user's `from_db_value` may expect text of a certain form. */
  private isReadable(value: string): boolean {
    try {
      this.field.hooks?.fromCell?.(value, this.connection);
      return true;
    } catch (error) {
      if (!isExpected(error)) throw error;
      return !(error instanceof Raised);
    }
  }
}
