import { edited } from "../../support/edits";
import type { Random } from "../../support/random";

/** Changes the lines of a Python file in place. */
export type SourceEdit = (lines: string[], random: Random) => void;

const MODEL = /^class \w+\((models\.Model|Stamped|Owned|Product|Book|Person|Post)\b.*:$/;
const FIELD = /^ {4}\w+ = (models\.|money|CodeField)/;
const FUNCTION = /^ *def .*:$/;
const TOP_LEVEL = /^(class|def|from|import|try|for)\b/;

const TARGETS = ["self", "core.Person", "shop.Product", "shop.Book", "shop.LiveBook", "blog.Post", "labels.Label"];

const PLAIN_FIELDS = [
  "models.IntegerField()",
  "models.IntegerField(default=3)",
  "models.IntegerField(db_default=4, db_column='other')",
  "models.CharField(max_length=5, default='x', unique=True)",
  "models.CharField(max_length=5, choices=[('a', 'A')], editable=False)",
  "models.TextField(null=True, db_index=True)",
  "models.BooleanField(default=False)",
  "models.DateTimeField(auto_now=True)",
  "models.JSONField(default=dict)",
  "models.DecimalField(max_digits=4, decimal_places=1, default=lambda: 2)",
  "models.GeneratedField(expression=models.F('pk') + 1, output_field=models.IntegerField(), db_persist=True)",
];

const ODD_FIELDS = [
  "models.CharField(max_length=9, primary_key=True)",
  "models.UUIDField(primary_key=True)",
  "models.AutoField(primary_key=True)",
  "models.OneToOneField('core.Person', models.CASCADE, primary_key=True)",
  "models.OneToOneField('shop.Product', models.CASCADE, parent_link=True)",
  "models.ForeignKey('core.Person', models.CASCADE, to_field='extra')",
  "models.ForeignKey('shop.Added', models.CASCADE)",
  "models.ForeignKey(Missing, models.CASCADE)",
  "models.ForeignKey('core.Person')",
  "models.CharField(max_length=UNDEFINED)",
  "models.IntegerField(default=1 / 0)",
  "models.IntegerField(nonsense=1)",
  "models.IntegerField",
  "models.IntField()",
  "models.Manager()",
  "money()",
  "None",
];

const META_OPTIONS = [
  'ordering = ["-pk"]',
  'ordering = ["extra"]',
  'ordering = ["link", "name"]',
  'db_table = "renamed"',
  'default_related_name = "linked"',
  'order_with_respect_to = "owner"',
  'base_manager_name = "objects"',
  'indexes = [models.Index(fields=["extra"])]',
  'constraints = [models.UniqueConstraint(fields=["name"], name="one")]',
  'app_label = "blog"',
  "abstract = True",
  "managed = False",
  "proxy = True",
];

const MEMBERS = [
  "def save(self, **kwargs):\n        self.name = 'forced'\n        super().save(**kwargs)",
  "def label(self):\n        return 'fixed'",
  "@property\n    def extra(self):\n        return 1",
  "objects = LiveManager()",
  "others = models.Manager()",
  '"""A docstring."""',
  "LIMIT = 3",
  "if UNDEFINED:\n        extra = models.IntegerField()",
  "for n in 'ab':\n        locals()['extra_' + n] = models.IntegerField()",
];

export const LOOKUP = `from django.db import models
@models.Field.register_lookup
class Differs(models.Lookup):
    lookup_name = "differs"
    def as_sql(self, compiler, connection):
        return "%s <> ''" % self.process_lhs(compiler, connection)[0], []`;

const STATEMENTS = [
  "from django.db import models\nclass Added(models.Model):\n    link = models.ForeignKey('core.Person', models.CASCADE)",
  "from shop.models import Product\nclass Added(Product):\n    pass",
  "from core.models import Person\nclass Added(Person):\n    class Meta:\n        proxy = True",
  "from django.db import models\nfrom core.models import Person\nPerson.add_to_class('extra', models.FloatField())",
  "from core.models import Person\nPerson._meta.get_field('name').db_column = 'patched'",
  "from core.models import Person\nif len(Person._meta.fields) % 2:\n    Person._meta.ordering = ['-pk']",
  "from django.db.models.signals import pre_delete\npre_delete.connect(lambda **_: None, sender='blog.Comment')",
  "from . import helpers",
  "from .helpers import *",
  "import blog.models",
  "import missing",
  "raise ValueError('stop')",
  LOOKUP,
];

const REPLACEMENTS: readonly (readonly [string | RegExp, string])[] = [
  ["models.CASCADE", "models.PROTECT"],
  ["models.SET_NULL", "models.CASCADE"],
  ["null=True", "null=False"],
  ["models.CASCADE", "models.CASCADE, null=True"],
  ["ForeignKey", "OneToOneField"],
  ["IntegerField", "FloatField"],
  ["DecimalField(max_digits=8, decimal_places=2, ", "IntegerField("],
  ['related_name="', 'related_name="x'],
  [/=\d+/, "=7"],
  ['"live"', '"open"'],
  ['"draft"', '"new"'],
  ["State.LIVE", "State.DRAFT"],
  [".filter(", ".exclude("],
  [".exclude(", ".filter("],
  ["self.name", "self.name.upper()"],
  ["(Owned", "(models.Model"],
  ["(models.Model)", "(Owned)"],
  ["sender=Credit", "sender=Product"],
  ['"saved"', '"stored"'],
  ["from . import signals", "pass"],
  [/^class (\w+)/, "class $1Renamed"],
  [/^ {4}\w+ = models/, "    extra = models"],
  ['"blog", ', ""],
  ['"core", "shop"', '"shop", "core"'],
  ["BigAutoField", "SmallAutoField"],
];

const indexesOf = (lines: readonly string[], pattern: RegExp): number[] =>
  lines.flatMap((line, index) => (pattern.test(line) ? [index] : []));

/** An edit at one of the lines that match, if any does. */
const at =
  (pattern: RegExp, edit: (lines: string[], index: number, random: Random) => unknown): SourceEdit =>
  (lines, random) => {
    const indexes = indexesOf(lines, pattern);
    if (indexes.length > 0) edit(lines, random.pick(indexes), random);
  };

/** After a model's first line, or after one of its fields. */
const inModel = (member: (random: Random) => string): SourceEdit =>
  at(new RegExp(`${MODEL.source}|${FIELD.source}`), (lines, index, random) =>
    lines.splice(index + 1, 0, `    ${member(random)}`),
  );

function relation(random: Random): string {
  const target = `"${random.pick(TARGETS)}"`;
  const reverse = random.pick(["", ', related_name="linked"', ', related_name="+"', ', related_name="extra"']);
  const kind = random.pick(["ForeignKey", "ForeignKey", "OneToOneField", "ManyToManyField"]);
  const deletion = random.pick([", models.CASCADE", ", models.SET_NULL, null=True", ", models.DO_NOTHING"]);
  return `models.${kind}(${target}${kind === "ManyToManyField" ? "" : deletion}${reverse})`;
}

const fieldName = (random: Random): string =>
  random.pick(["extra", "extra", "extra", "extra", "more", "more", "other", "link", "name", "state", "id", "posts"]);

const plainField = (random: Random): string => `${fieldName(random)} = ${random.pick(PLAIN_FIELDS)}`;
const relationField = (random: Random): string => `${random.pick(["link", "link", "extra"])} = ${relation(random)}`;

/** Edits that leave the fields of models different. */
export const FIELD_EDITS: readonly SourceEdit[] = [
  inModel(plainField),
  inModel(plainField),
  inModel(plainField),
  inModel(relationField),
  inModel(relationField),
  inModel((random) => `${fieldName(random)} = ${random.pick(ODD_FIELDS)}`),
  inModel((random) => {
    const whole = random.pick([plainField, relationField])(random);
    return whole.slice(0, 1 + random.below(whole.length));
  }),
  at(FIELD, (lines, index) => lines.splice(index, 1)),
  at(FIELD, (lines, index, random) => {
    const value = random.pick([random.pick(PLAIN_FIELDS), random.pick(ODD_FIELDS), relation(random)]);
    lines[index] = lines[index]?.replace(/= .*/, `= ${value}`) ?? "";
  }),
  at(FIELD, (lines, index, random) => {
    const [moved = ""] = lines.splice(index, 1);
    inModel(() => moved.trim())(lines, random);
  }),
];

/** Edits of the rest of a model. */
export const CLASS_EDITS: readonly SourceEdit[] = [
  inModel((random) => random.pick(MEMBERS)),
  inModel((random) => `class Meta:\n        ${random.pick(META_OPTIONS)}`),
  at(/^ {8}(ordering|abstract|proxy|unique_together) = /, (lines, index, random) =>
    lines.splice(index + random.below(2), random.below(2), `        ${random.pick(META_OPTIONS)}`),
  ),
];

const replacement: SourceEdit = (lines, random) => {
  const possible = lines.flatMap((line, index) =>
    REPLACEMENTS.map(([old, now]) => ({ index, text: line.replace(old, now) })).filter(({ text }) => text !== line),
  );
  if (possible.length === 0) return;
  const { index, text } = random.pick(possible);
  lines[index] = text;
};

/** Edits of any Python file. */
export const GENERAL_EDITS: readonly SourceEdit[] = [
  replacement,
  replacement,
  replacement,
  at(/^/, (lines, index, random) => lines.splice(index, 0, random.pick(["", "# A comment.", "    # A comment.\n"]))),
  at(/^$/, (lines, index) => lines.splice(index, 1)),
  at(FIELD, (lines, index) => lines.splice(index, 1, `${lines[index]?.replace(" = ", "  =  ")}  # A comment.`)),
  at(FUNCTION, (lines, index, random) => {
    const indent = /^ */.exec(lines[index] ?? "")?.[0] ?? "";
    lines.splice(index + 1, 0, `${indent}    ${random.pick(["unused = 1", "return None", "import shop.helpers"])}`);
  }),
  at(/^(from|import) /, (lines, index) => lines.splice(index, 1)),
  at(TOP_LEVEL, (lines, index, random) => lines.splice(index, 0, random.pick(STATEMENTS))),
  (lines, random) => lines.push(random.pick(STATEMENTS), ""),
  at(/^(class|def) /, (lines, index) => {
    const end = indexesOf(lines, TOP_LEVEL).find((each) => each > index) ?? lines.length;
    lines.splice(index, end - index);
  }),
  (lines, random) => {
    const slip = { place: random.below(1e6), removed: random.below(3), inserted: random.pick(["", "(", '"', "\n"]) };
    lines.splice(0, lines.length, edited(`${lines.join("\n")}\n`, slip));
  },
];
