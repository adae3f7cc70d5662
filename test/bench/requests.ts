import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { ReportedNode } from "../../server/src/protocol";
import { median, timed } from "./statistics";
import { pythonOf, run, type Subject } from "./subjects";
import { Typist } from "./typist";

const WARM_UP = 3;

/** Each edit changes the size of a page of the library, which shows in a statement's LIMIT. */
const EDITS = [
  { where: "in its function", url: "/reviews/", size: /(?<=Paginator\(reviews, )\d+/ },
  { where: "of its class", url: "/books/", size: /(?<=paginate_by = )\d+/ },
  { where: "that starts the site again", url: "/books/", size: /(?<=paginate_by = )\d+/, addsImport: true },
];

/** Less than `runserver` does after an edit: it has no watcher to notice it, and runs no system checks. */
const REQUEST = `
import os, sys, django
os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
django.setup()
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
with CaptureQueriesContext(connection) as sent:
    assert Client(headers={"host": "localhost"}).get(sys.argv[1]).status_code == 200
print(*[each["sql"] for each in sent], sep="\\n")
`;

export interface RequestTimes {
  readonly title: string;
  /** Medians, in milliseconds. */
  readonly ours: number;
  readonly django: number;
}

const sqlOf = (nodes: readonly ReportedNode[]): string =>
  nodes.map(({ label, children }) => `${label}\n${sqlOf(children)}`).join("");

/** From an edit of a view to its page's statements. The two sides take turns, and each answer is checked to be fresh. */
export async function measureRequests(cli: string, subject: Subject, runs: number): Promise<RequestTimes[]> {
  const python = (...flags: readonly string[]): string => run(subject, pythonOf(subject), flags);
  python("manage.py", "migrate", "--run-syncdb");
  python("manage.py", "loaddata", "common");
  const file = path.join(subject.root, "lending/views.py");
  let text = readFileSync(file, "utf8");
  const typist = await Typist.open(cli, subject, "");
  const times: RequestTimes[] = [];
  let second = Math.floor(Date.now() / 1000);
  try {
    const rewrite = await typist.openToRewrite(file);
    for (const { where, url, size, addsImport } of EDITS) {
      const [ours, django]: [number[], number[]] = [[], []];
      for (let turn = 0; turn < WARM_UP + runs; turn++) {
        const rows = 3 + (turn % 2);
        const check = (sql: string): void => {
          if (!sql.includes(`LIMIT ${rows}\n`)) throw new Error(`${url} has no page of ${rows} rows:\n${sql}`);
        };
        text = text.replace(size, String(rows)) + (addsImport ? `import os as os_${turn}\n` : "");
        writeFileSync(file, text);
        // Python takes a file of the same size and the same second for unchanged.
        utimesSync(file, ++second, second);
        django.push(await timed(() => check(python("-c", REQUEST, url))));
        const trace = async (): Promise<void> => {
          await rewrite(text);
          const answer = await typist.traceRequest(url);
          check(answer?.status === "ok" ? sqlOf(answer.nodes) : JSON.stringify(answer));
        };
        ours.push(await timed(trace));
      }
      const title = `Trace of ${url} after an edit ${where}`;
      times.push({ title, ours: median(ours.slice(WARM_UP)), django: median(django.slice(WARM_UP)) });
    }
  } finally {
    await typist.quit();
  }
  return times;
}
