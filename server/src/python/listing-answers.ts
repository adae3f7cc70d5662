import { LISTING } from "./inquiries";
import type { Inquiry } from "./ledger";
import type { Sources } from "./sources";

interface Answered {
  readonly inquiry: Inquiry;
  readonly detail: string;
  readonly answer: unknown;
}

/** What has been asked about folders, so that a file that comes or goes without changing an answer outdates nothing. */
export class ListingAnswers {
  private readonly byFolder = new Map<string, Map<string, Answered>>();
  private depth = 0;

  constructor(private readonly sources: Sources) {}

  /** Works out the answer to a narrower question than what a folder lists. */
  asking<Answer>(work: () => Answer): Answer {
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  noteListing(folder: string, names: readonly string[] | undefined): void {
    if (this.depth === 0) this.note(LISTING, folder, "", names);
  }

  note(inquiry: Inquiry, folder: string, detail: string, answer: unknown): void {
    let answers = this.byFolder.get(folder);
    if (!answers) this.byFolder.set(folder, (answers = new Map<string, Answered>()));
    const key = `${inquiry.name}/${detail}`;
    if (!answers.has(key)) answers.set(key, { inquiry, detail, answer });
  }

  /** Whether the answers about a path and the folders around it are still true. */
  holdAround(path: string): boolean {
    for (let folder = path; folder !== ""; folder = folder.slice(0, Math.max(0, folder.lastIndexOf("/")))) {
      for (const { inquiry, detail, answer } of this.byFolder.get(folder)?.values() ?? []) {
        const present = this.asking(() => inquiry.answer(this.sources, folder, detail));
        if (present !== answer && JSON.stringify(present) !== JSON.stringify(answer)) return false;
      }
    }
    return true;
  }

  clear(): void {
    this.byFolder.clear();
  }
}
