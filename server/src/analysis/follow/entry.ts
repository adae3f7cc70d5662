import path from "node:path";
import {
  appsWithInitialRows,
  migratedOrder,
  runTest,
  testMethodOf,
  type Database,
  Session,
  type TestMethod,
} from "../../django";
import { type Outermost, type SurveyOptions, type Value, tracing, runTraced, type Assumptions } from "../../python";
import { findFixtures } from "../../scratch/fixtures/find";
import type { ExplainOptions } from "../options";
import type { OpenFile } from "../workspace/open-project";
import { assuming } from "../../values/assumptions";
import type { Trace } from "../run/trace";

const MADE_BY_MIGRATE = /^SELECT .* FROM .(django_content_type|auth_permission)\b/;

/** Where a run starts: a function, a test with its set-up, or the top of a file. */
export class Entry {
  readonly test: TestMethod | undefined;

  constructor(
    readonly file: OpenFile,
    readonly scope: Outermost,
    private readonly survey: SurveyOptions,
  ) {
    this.test = testMethodOf(file.project.django, file.locator.source, scope);
  }

  /** A test starts from empty tables and its class's fixtures, unless the user has asked for other rows. */
  dataFor(options: ExplainOptions): ExplainOptions {
    if (!this.test || !this.usesOwnRows(options)) return options;
    const files = this.fixtureFiles().flat();
    const own = { ...options, migrated: migratedOrder(this.file.project.django) };
    return files.length > 0 ? { ...own, data: "fixtures", fixtures: files } : { ...own, data: "empty" };
  }

  /** What is taken for granted about the rows that a test starts from, as far as its statements read them. */
  doubtsAbout(traces: readonly Trace[], options: ExplainOptions): Assumptions {
    const { test, file } = this;
    if (!test || !this.usesOwnRows(options)) return [];
    const sent = traces.flatMap((trace) => trace.sent);
    const read = new Set(sent.flatMap(({ statement }) => statement.query?.model.appLabel ?? []));
    const usesMadeIds =
      traces.some(({ usesContentTypes }) => usesContentTypes) ||
      sent.some(({ statement }) => MADE_BY_MIGRATE.test(statement.sql));
    const seeded = appsWithInitialRows(file.project.django).filter((label) => read.has(label));
    const missing = this.fixtureFiles().flatMap((files, at) => (files.length > 0 ? [] : (test.fixtures[at] ?? [])));
    return [
      ...(usesMadeIds ? [assuming("idsInModelOrder")] : []),
      ...seeded.map((label) => assuming("noMigratedRows", label)),
      ...missing.map((name) => assuming("missingFixture", name)),
    ];
  }

  session(database: Database, options: ExplainOptions): Session {
    const session = new Session(this.file.project.django.py, database);
    // A test may tell its rows apart by their times.
    session.isTicking = options.now === undefined || this.test !== undefined;
    return session;
  }

  /** `ready` is told when a test's set-up is done. `finish` is given the result, while the evaluation still lasts. */
  run(session: Session, ready?: () => void, finish?: (result: Value) => void): void {
    const { django } = this.file.project;
    const { source } = this.file.locator;
    tracing(django.py, source, this.survey, session, () => {
      const result = this.test
        ? runTest(django, session, this.test, () => ready?.())
        : runTraced(django.py, source, this.scope, session);
      finish?.(result);
    });
  }

  private usesOwnRows({ data = "auto", fixtures = [], isDataChosen }: ExplainOptions): boolean {
    return fixtures.length === 0 && (data === "auto" || (data === "sample" && !isDataChosen));
  }

  private fixtureFiles(): string[][] {
    const { fixtures = [] } = this.test ?? {};
    const all = fixtures.length > 0 ? findFixtures(this.file.project.fixtureFolders()) : [];
    const isNamed = (file: string, name: string): boolean => {
      const tail = file.replaceAll(path.sep, "/").split(`/${name}`).slice(1).at(-1);
      return tail !== undefined && /^(\.\w+)*$/.test(tail);
    };
    return fixtures.map((name) => all.filter((file) => isNamed(file, name)));
  }
}
