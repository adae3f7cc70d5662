import type { FieldType } from "./field";

/** Each built-in field class and the one it extends. */
const PARENTS = {
  Field: undefined,
  BinaryField: "Field",
  BooleanField: "Field",
  CharField: "Field",
  EmailField: "CharField",
  SlugField: "CharField",
  URLField: "CharField",
  TextField: "Field",
  DateField: "Field",
  DateTimeField: "DateField",
  TimeField: "Field",
  DurationField: "Field",
  DecimalField: "Field",
  FloatField: "Field",
  IntegerField: "Field",
  BigIntegerField: "IntegerField",
  SmallIntegerField: "IntegerField",
  PositiveIntegerField: "IntegerField",
  PositiveBigIntegerField: "BigIntegerField",
  PositiveSmallIntegerField: "SmallIntegerField",
  AutoField: "IntegerField",
  BigAutoField: "BigIntegerField",
  SmallAutoField: "SmallIntegerField",
  FileField: "Field",
  ImageField: "FileField",
  FilePathField: "Field",
  IPAddressField: "Field",
  GenericIPAddressField: "Field",
  UUIDField: "Field",
  JSONField: "Field",
  GeneratedField: "Field",
  CompositePrimaryKey: "Field",
  ForeignObject: "Field",
  ForeignKey: "ForeignObject",
  OneToOneField: "ForeignKey",
  ManyToManyField: "Field",
  GenericRelation: "ForeignObject",
  GenericForeignKey: "Field",
  ArrayField: "Field",
  HStoreField: "Field",
  RangeField: "Field",
  IntegerRangeField: "RangeField",
  BigIntegerRangeField: "RangeField",
  DecimalRangeField: "RangeField",
  DateRangeField: "RangeField",
  DateTimeRangeField: "RangeField",
  SearchVectorField: "Field",
  SearchQueryField: "Field",
} as const;

export type FieldKind = keyof typeof PARENTS;

export const FIELD_KINDS = Object.keys(PARENTS) as readonly FieldKind[];

export function parentKind(kind: FieldKind): FieldKind | undefined {
  return PARENTS[kind];
}

/** The names of a type's classes, most derived first. */
export function lineage(type: FieldType): string[] {
  const names = [...(type.subclasses ?? [])];
  for (let kind: FieldKind | undefined = type.kind; kind; kind = PARENTS[kind]) names.push(kind);
  return names;
}

/** Python's `isinstance`, for any of the given built-in classes. */
export function isA(type: FieldType | undefined, ...kinds: readonly FieldKind[]): boolean {
  for (let kind = type?.kind; kind; kind = PARENTS[kind]) if (kinds.includes(kind)) return true;
  return false;
}

const STORED_AS: Partial<Record<FieldKind, FieldKind>> = {
  EmailField: "CharField",
  URLField: "CharField",
  ImageField: "FileField",
};

/** The class that decides how a database treats the values: Django's internal type. */
export function storageKind(type: FieldType): FieldKind {
  return type.storedAs ?? STORED_AS[type.kind] ?? type.kind;
}
