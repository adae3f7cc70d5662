import path from "node:path";
import { Analysis } from "../../../server/src/analysis";
import type { DiffChoices, FileOptions, Found, SqlDiff } from "../../../server/src/analysis/api";
import { Repository, temporaryFolder, type Texts } from "./repository";

export const MODELS = `from django.db import models


class BookQuerySet(models.QuerySet):
    def thick(self):
        return self.filter(pages__gt=500)


class Author(models.Model):
    name = models.TextField()

    def book_count(self):
        return self.books.count()


class Book(models.Model):
    title = models.TextField()
    pages = models.IntegerField()
    author = models.ForeignKey(Author, models.CASCADE, related_name="books")
    objects = BookQuerySet.as_manager()

    def byline(self):
        return self.author.name
`;

export const IMPORTS = "from shop.models import Author, Book\n";

export const SHOP: Texts = {
  "manage.py": `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")\n`,
  "requirements.txt": "Django~=5.2.0\n",
  "settings.py": `INSTALLED_APPS = ["shop"]\nDATABASES = {"default": {"ENGINE": "django.db.backends.postgresql"}}\n`,
  "shop/__init__.py": "",
  "shop/models.py": MODELS,
};

/** A small project in git. Each question is asked of a new analysis, as a command's is. */
export class Shop extends Repository {
  /** How many files the last question compiled. */
  compiled = 0;
  /** The folder of manage.py. */
  home = "";

  constructor(
    texts: Texts = {},
    readonly cache: string | null = temporaryFolder(),
  ) {
    super({ ...SHOP, ...texts });
  }

  find(sql: string): Promise<Found> {
    return this.ask((analysis, file, options) => analysis.find(sql, file, options));
  }

  diff(choices: DiffChoices & FileOptions = {}, ref = "HEAD"): Promise<SqlDiff> {
    return this.ask((analysis, file, options) => analysis.diff(ref, file, { ...options, ...choices }));
  }

  /** Each change as "changed shop/views.py:3". */
  async changes(choices: DiffChoices & FileOptions = {}): Promise<string[]> {
    return (await this.diff(choices)).changes.map((each) => `${each.change} ${this.placeOf(each)}`);
  }

  placeOf({ file, line }: { file: string; line: number }): string {
    return `${path.relative(this.root, file)}:${line}`;
  }

  private async ask<Answer>(
    question: (analysis: Analysis, file: string, options: DiffChoices) => Promise<Answer>,
  ): Promise<Answer> {
    const fault = (error: unknown): never => {
      throw error;
    };
    const analysis = new Analysis({ fault, cache: this.cache === null ? undefined : { folder: this.cache } });
    this.compiled = 0;
    const progress = (message: string): void => void (this.compiled += Number(/^Compiled [1-9]/.test(message)));
    try {
      return await question(analysis, path.join(this.root, this.home, "manage.py"), { progress });
    } finally {
      await analysis.close();
    }
  }
}
