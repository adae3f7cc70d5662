import type { FileOptions } from "../../../server/src/analysis/api";
import type { Random } from "../../support/random";
import type { Editor } from "./editor";
import { ORIGINAL, PACKAGES } from "./project";
import { CLASS_EDITS, FIELD_EDITS, GENERAL_EDITS, LOOKUP, type SourceEdit } from "./source-edits";

type Change = (editor: Editor, random: Random) => void;

const CODE_FIELD = "from django.db import models\nclass CodeField(models.TextField):\n    pass\n";
const ADDED = "from django.db import models\nclass Added(models.Model):\n    extra = models.IntegerField()\n";

/** Files that are empty, complete an import, or shadow a module. */
const NEW_FILES: readonly (readonly [name: string, text: string])[] = [
  ...["empty.py", "shop/empty.py", "blog/models/empty.py", "fresh/__init__.py", "core/apps.py", "extras.py"].map(
    (name) => [name, ""] as const,
  ),
  ["extras.py", CODE_FIELD],
  ["extras/__init__.py", "from django.db.models import DateField as CodeField\n"],
  ["missing.py", LOOKUP],
  ["shop/lookups.py", LOOKUP],
  ["shop/helpers.py", ADDED],
  ["core/helpers.py", "def money():\n    return None\n"],
  ["shop/admin.py", ADDED],
  ["blog/models/unimported.py", ADDED],
  ["blog/models.py", ADDED],
  ["labels/__init__.py", ""],
  ["core/choices/__init__.py", "class State:\n    DRAFT = 'd'\n    LIVE = 'l'\n    choices = [('d', 'D')]\n"],
  ["config/local.py", "TIME_ZONE = 'Asia/Tokyo'\nTITLE_LENGTH = 11\n"],
  ["blog/apps.py", "from django.apps import AppConfig\nclass Blog(AppConfig):\n    name = 'blog'\n    label = 'b'\n"],
  [
    "shop/callers.py",
    "from blog.models import Post\nfrom .views import untyped\nuntyped(Post.objects.get().product)\n",
  ],
  ["pyproject.toml", '[project]\nname = "site"\ndependencies = ["django==4.2"]\n'],
];

const INSTALLED: readonly (readonly [name: string, text: string])[] = [
  ["extras/__init__.py", CODE_FIELD],
  ["missing.py", ""],
  ["labels/apps.py", "from django.apps import AppConfig\nclass L(AppConfig):\n    name = 'labels'\n    label = 'l'\n"],
];

const VARIABLES = ["ZONE=Asia/Tokyo", "ENGINE=postgresql", "ENGINE=mysql", "TITLE_LENGTH=12", "UNUSED=1", "# None."];

const OPTIONS: readonly FileOptions[] = [
  { vendor: "postgresql" },
  { vendor: "oracle" },
  { zone: "America/Lima" },
  { now: "2031-01-02T03:04:05Z" },
  { djangoVersion: "4.2" },
  { settingsModule: "config.other" },
];

const pythonFiles = ({ names }: Editor): string[] => names.filter((name) => name.endsWith(".py"));

function put(editor: Editor, random: Random, name: string, text: string): void {
  if (random.chance(60)) editor.type(name, text);
  else {
    editor.write(name, text);
    if (random.chance(80)) editor.close(name);
  }
}

function remove(editor: Editor, name: string): void {
  editor.close(name);
  editor.write(name, undefined);
}

const editOf =
  (edits: readonly SourceEdit[], suits: (name: string, text: string) => boolean): Change =>
  (editor, random) => {
    const suited = pythonFiles(editor).filter((name) => suits(name, editor.text(name) ?? ""));
    if (suited.length === 0) return;
    // People stay in a file for a while.
    const open = suited.filter((name) => editor.unsavedNames.includes(name));
    const name = random.pick(open.length > 0 && random.chance(40) ? open : suited);
    const lines = (editor.text(name) ?? "").split("\n");
    random.pick(edits)(lines, random);
    put(editor, random, name, lines.join("\n"));
  };

const hasModels = (_name: string, text: string): boolean => /^ {4}\w+ = models\./m.test(text);

const rename: Change = (editor, random) => {
  const name = random.pick(pythonFiles(editor));
  const text = editor.text(name);
  remove(editor, name);
  editor.write(name.replace(/\.py$/, random.pick(["_old.py", "/__init__.py"])), text);
};

const install: Change = (editor, random) => {
  const [name, text] = random.pick(INSTALLED);
  editor.write(`${PACKAGES}/${name}`, editor.text(`${PACKAGES}/${name}`) === undefined ? text : undefined);
};

const upgradeDjango: Change = (editor, random) => {
  for (const name of editor.names) if (name.includes(".dist-info/")) remove(editor, name);
  editor.write(`${PACKAGES}/django-${random.pick(["4.2.9", "6.0.1"])}.dist-info/METADATA`, "Name: Django\n");
};

const saveOrClose: Change = (editor, random) => {
  for (const name of editor.unsavedNames) {
    if (random.chance(50)) editor.write(name, editor.text(name));
    if (random.chance(50)) editor.close(name);
  }
};

/** Without it a project would soon be too broken for a change to show. */
export const restore: Change = (editor, random) => {
  const names = new Set([...editor.names, ...Object.keys(ORIGINAL)]);
  for (const name of names) {
    const text = ORIGINAL[name];
    if (text === editor.text(name) || random.chance(25)) continue;
    if (text === undefined) remove(editor, name);
    else put(editor, random, name, text);
  }
};

const WEIGHTED: readonly (readonly [weight: number, change: Change])[] = [
  [36, editOf(FIELD_EDITS, hasModels)],
  [8, editOf(CLASS_EDITS, hasModels)],
  [10, editOf(GENERAL_EDITS, hasModels)],
  [12, editOf(GENERAL_EDITS, (name, text) => text !== "" && name !== "queries.py")],
  [8, (editor, random) => put(editor, random, ...random.pick(NEW_FILES))],
  [2, rename],
  [2, (editor, random) => remove(editor, random.pick(editor.names.filter((name) => name !== "queries.py")))],
  [3, (editor, random) => editor.write(".env", `${random.pick(VARIABLES)}\n`)],
  [2, install],
  [1, upgradeDjango],
  [
    3,
    (editor, random) => {
      editor.options = { now: editor.options.now, ...(random.chance(70) && random.pick(OPTIONS)) };
      editor.log.push(`options ${JSON.stringify(editor.options)}`);
    },
  ],
  [3, saveOrClose],
  [12, restore],
];

const CHANGES = WEIGHTED.flatMap(([weight, change]) => Array<Change>(weight).fill(change));

/** Mostly one change, and sometimes several with no question between them. */
export function changeAtRandom(editor: Editor, random: Random): void {
  do random.pick(CHANGES)(editor, random);
  while (random.chance(15));
}
