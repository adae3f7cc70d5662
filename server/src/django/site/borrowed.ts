import { bindOnUse, Class, Frame, Module, type StatementOf, namesBoundBy, statementsIn } from "../../python";
import type { Django } from "../context";

/** The modules whose classes we supply, and in which the upper layers find more than a query needs, such as `formfield()`. */
const LENDERS =
  `apps.config core.exceptions db.models.options db.models.query db.models.query_utils db.models.expressions
  db.models.aggregates db.models.fields db.models.fields.related db.models.fields.reverse_related db.models.fields.files
  db.models.fields.related_descriptors db.models.fields.json db.models.fields.generated db.models.fields.composite
  db.models.constraints db.models.indexes contrib.contenttypes.fields contrib.postgres.fields.array
  contrib.postgres.fields.hstore contrib.postgres.fields.ranges`.split(/\s+/);

/** Of these, only what describes an object is borrowed. The rest works on a query or a compiler that isn't ours. */
const DESCRIPTIVE = /^db\.models\.(query|query_utils|expressions|aggregates|constraints|indexes)$/;
const DESCRIBING =
  /^(get_violation_error_message|default_violation_error_message|complex_filter|flatten|referenced_base_fields)$/;

/** What our fields do through their `Field`, whatever their kind, and would do twice or wrongly with the real code. */
const NEVER =
  /^(__(?!str__)\w+__|as_\w+|get_(lookup|transform|placeholder|col)|select_format|from_db_value|(\w+_)?(descriptor|accessor)_class)$/;

type ClassStatement = StatementOf<"class">;

function isSupplied(cls: Class, name: string): boolean {
  return cls.mro.some(({ facts, attributes }) => !facts.isFrozen && attributes.peek(name) !== undefined);
}

/** The class, and the mixins that it names among those of its module which we don't supply. */
function partsOf(node: ClassStatement, mixins: ReadonlyMap<string, ClassStatement>): ClassStatement[] {
  const bases = node.args.flatMap(({ value }) => (value.kind === "name" && mixins.get(value.name)) || []);
  return [node, ...bases.flatMap((base) => partsOf(base, mixins))];
}

/** What the methods of the real class keep on an instance. Ours may not, and a missing one is then not known to be missing. */
function instanceNames({ body }: ClassStatement, { source }: Frame): string[] {
  const text = source.text.slice(body[0]?.start, body.at(-1)?.end);
  return Array.from(text.matchAll(/\bself\.(\w+)(?:, self\.\w+)* = /g), ([, name = ""]) => name);
}

interface Loan {
  readonly cls: Class;
  readonly frame: Frame;
  readonly parts: readonly ClassStatement[];
  readonly isWanted: (name: string) => boolean;
}

function loansOf({ py }: Django, lender: string): Loan[] {
  const module = py.modules.load(`django.${lender}`);
  if (!(module instanceof Module) || module.file !== undefined) return [];
  const frame = py.modules.completion(module);
  const nodes = [...statementsIn(frame?.source.body ?? [], () => false)].filter((node) => node.kind === "class");
  const isOurs = (node: ClassStatement): boolean => module.attributes.peek(node.name.text) instanceof Class;
  const mixins = new Map(nodes.flatMap((node) => (isOurs(node) ? [] : [[node.name.text, node] as const])));
  return nodes.flatMap((node) => {
    const cls = module.attributes.peek(node.name.text);
    if (!frame || !(cls instanceof Class) || !cls.facts.isNative || cls.facts.isFrozen) return [];
    const isException = lender === "core.exceptions";
    const mayLend = (name: string): boolean =>
      DESCRIPTIVE.test(lender) ? DESCRIBING.test(name) : isException || !NEVER.test(name);
    const parts = partsOf(node, mixins);
    // Asked now, since what a base borrows must not keep a subclass from having its own.
    const names = parts.flatMap(({ body }) =>
      Array.from(
        statementsIn(body, () => false),
        namesBoundBy,
      ).flat(),
    );
    const wanted = new Set(names.filter((name) => mayLend(name) && !isSupplied(cls, name)));
    return [{ cls, frame, parts, isWanted: (name: string) => wanted.has(name) }];
  });
}

/** Gives our classes the members that they lack, from the installed classes of the same names. */
export function borrowMembers(dj: Django): void {
  const loans = LENDERS.flatMap((lender) => loansOf(dj, lender));
  for (const { cls, frame, parts, isWanted } of loans) {
    const body = new Frame(dj.py, "class", frame.source, frame.module, cls.attributes, frame);
    body.madeClass = cls;
    for (const part of parts) bindOnUse(part.body, body, isWanted);
  }
  for (const { cls, frame, parts, isWanted } of loans) {
    if (!cls.facts.isPartial) continue;
    // With its own constructor, an instance has all that the real one has.
    if (isWanted("__init__")) {
      Object.assign(cls.facts, { isPartial: false });
      continue;
    }
    const names = parts.flatMap((part) => [...instanceNames(part, frame), ...part.body.flatMap(namesBoundBy)]);
    const known = new Set(names);
    Object.assign(cls.facts, { realNames: known, hasOnlyRealNames: true });
  }
}
