import { createHash } from "node:crypto";
import { type Inquiry, type Question, type Sources, unrecorded } from "../../python";

/** 96 bits. */
const LENGTH = 16;
const PATH_LENGTH = 8;

export function digest(text: string | Buffer): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, LENGTH);
}

/** Undefined stands for a file or a folder that isn't there. */
export function digestOf(answer: unknown): string {
  if (typeof answer === "string") return digest(answer);
  if (typeof answer === "object") return digest(JSON.stringify(answer));
  return answer === undefined ? "-" : JSON.stringify(answer);
}

/** Answers questions about one project's files, in the form that the cache keeps. */
export class Answers {
  private readonly marks = new Map<string, string>();

  constructor(readonly sources: Sources) {}

  digest({ inquiry, subject, detail, known }: Question): string {
    const answer = known ? known.answer : this.ask(inquiry, subject, detail);
    if (!inquiry.admits) return digestOf(answer);
    return (answer as readonly string[]).map((file) => this.mark(file)).join("");
  }

  ask<Answer>(inquiry: Inquiry<Answer>, subject: string, detail = ""): Answer {
    return unrecorded(this.sources, () => inquiry.answer(this.sources, subject, detail));
  }

  /** An answer that lists files is kept as their marks, so that one file can be tested without the others. */
  mark(file: string): string {
    let mark = this.marks.get(file);
    if (mark === undefined) this.marks.set(file, (mark = `${digest(file).slice(0, PATH_LENGTH)} `));
    return mark;
  }
}
