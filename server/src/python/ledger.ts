import { currentEvaluation, type Evaluation } from "./objects/evaluation";
import type { FileReader, Sources } from "./sources";

/** A kind of question about files. Its answer is plain data, and needs no project to be loaded. */
export interface Inquiry<Answer = unknown> {
  readonly name: string;
  /** What can change the answer: the subject's text, its listing, any listing, anything, or the texts of some files. */
  readonly restsOn: "text" | "listing" | "listings" | "anything" | FileSet;
  readonly answer: (sources: Sources, subject: string, detail: string) => Answer;
  /** Where the answer is those files of a set that pass a test. */
  readonly admits?: (sources: Sources, file: string, detail: string) => boolean;
}

/** One that any reader can answer. */
export interface PlainInquiry<Answer> extends Inquiry<Answer> {
  readonly answer: (reader: FileReader, subject: string, detail: string) => Answer;
}

/** The files that belong to a folder in some way. */
export type FileSet = Inquiry<readonly string[]>;

export interface Question {
  readonly inquiry: Inquiry;
  readonly subject: string;
  readonly detail: string;
  /** Kept where it was worked out anyway. */
  known?: { readonly answer: unknown };
}

/** What one piece of work has read: a file's check, a module's import, or whatever fills a memo. */
export class Reading {
  readonly parts = new Set<Question | Reading>();
  /** The parts that `Ledger.drain` has yet to give. */
  unsent: (Question | Reading)[] = [];
  /** What it reported to the user about the project. */
  notes: Set<string> | undefined = undefined;
  hasFailed = false;

  constructor(readonly name: string) {}
}

/**
 * Records what results rest on. A memo hides reads from its second user, so each needs a `Reading` of its own, which
 * every user includes. What is read outside a survey or an import may end up anywhere, so all results rest on it.
 */
export class Ledger {
  readonly shared = new Reading("shared");
  private current = this.shared;
  /** The evaluation that `current` began in. */
  private owner: Evaluation | undefined = undefined;
  /** That of the file whose check is under way. */
  private outermost: Reading | undefined = undefined;
  private muted = 0;
  private hasInnerNotes = false;
  private readonly questions = new Map<Inquiry, Map<string, Map<string, Question>>>();
  private readonly readings = new Map<string, Reading>();
  private grown: Reading[] = [];

  question(inquiry: Inquiry, subject: string, detail = ""): Question {
    let subjects = this.questions.get(inquiry);
    if (!subjects) this.questions.set(inquiry, (subjects = new Map<string, Map<string, Question>>()));
    let details = subjects.get(subject);
    if (!details) subjects.set(subject, (details = new Map<string, Question>()));
    let question = details.get(detail);
    if (!question) details.set(detail, (question = { inquiry, subject, detail, known: undefined }));
    return question;
  }

  reading(name: string): Reading {
    let reading = this.readings.get(name);
    if (!reading) this.readings.set(name, (reading = new Reading(name)));
    return reading;
  }

  note(inquiry: Inquiry, subject: string, detail?: string): void {
    if (this.muted === 0) this.include(this.question(inquiry, subject, detail));
  }

  include(part: Question | Reading): void {
    if (this.muted === 0) this.add(this.target, part);
  }

  /** Adds what `work` reads to a reading, which the work under way then rests on. */
  within<Result>(reading: Reading, work: () => Result): Result {
    this.include(reading);
    return this.into(reading, work);
  }

  /** As `within`, for a caller that includes the reading itself. */
  into<Result>(reading: Reading, work: () => Result): Result {
    const { current, owner, muted } = this;
    this.current = reading;
    this.owner = currentEvaluation();
    this.muted = 0;
    try {
      return work();
    } finally {
      this.current = current;
      this.owner = owner;
      this.muted = muted;
    }
  }

  /** For work whose reads are accounted for in another way. */
  unrecorded<Result>(work: () => Result): Result {
    this.muted++;
    try {
      return work();
    } finally {
      this.muted--;
    }
  }

  /** The work under way has changed something that all results may see. */
  share(): void {
    this.add(this.shared, this.current);
  }

  /** Until `end`, all that is read is for one file. */
  begin(reading: Reading): void {
    this.current = this.outermost = reading;
    this.owner = currentEvaluation();
  }

  end(): void {
    this.current = this.shared;
    this.outermost = this.owner = undefined;
  }

  report(note: string): void {
    if (!this.outermost) return;
    (this.current.notes ??= new Set()).add(note);
    this.hasInnerNotes ||= this.current !== this.outermost;
  }

  /** The work under way met a bug of ours. */
  fail(): void {
    (this.target === this.outermost ? this.outermost : this.shared).hasFailed = true;
  }

  notesOf(reading: Reading): string[] {
    const reached = new Set([reading]);
    for (const { parts } of this.hasInnerNotes ? reached : [])
      for (const part of parts) if (part instanceof Reading) reached.add(part);
    return [...new Set([...reached].flatMap(({ notes = [] }) => [...notes]))];
  }

  /** What each reading has gained since the last call. */
  drain(): [Reading, (Question | Reading)[]][] {
    const { grown } = this;
    this.grown = [];
    return grown.map((reading) => [reading, reading.unsent.splice(0)]);
  }

  private get target(): Reading {
    const evaluation = currentEvaluation();
    return evaluation === this.owner || evaluation.survey ? this.current : this.shared;
  }

  private add(reading: Reading, part: Question | Reading): void {
    if (reading === part || reading.parts.has(part)) return;
    reading.parts.add(part);
    if (reading.unsent.push(part) === 1) this.grown.push(reading);
  }
}

/** The answer. The work under way then rests on that alone, and not on all that was read for it. */
export function inquire<Answer>(
  reader: FileReader,
  inquiry: PlainInquiry<Answer>,
  subject: string,
  detail?: string,
): Answer;
export function inquire<Answer>(sources: Sources, inquiry: Inquiry<Answer>, subject: string, detail?: string): Answer;
export function inquire<Answer>(reader: FileReader, inquiry: Inquiry<Answer>, subject: string, detail = ""): Answer {
  const { ledger, listingAnswers } = reader;
  const ask = (): Answer => (inquiry as PlainInquiry<Answer>).answer(reader, subject, detail);
  if (!listingAnswers) return ask();
  const question = ledger?.question(inquiry, subject, detail);
  if (question) ledger?.include(question);
  const known = question?.known ?? { answer: listingAnswers.asking(() => unrecorded(reader, ask)) };
  if (question) question.known = known;
  if (inquiry.restsOn === "listing") listingAnswers.note(inquiry, subject, detail, known.answer);
  return known.answer as Answer;
}

/** For work that keeps a memo: each call rests on all that the calls under this name have read. */
export function recorded<Result>({ ledger }: FileReader, name: string, work: () => Result): Result {
  return ledger ? ledger.within(ledger.reading(name), work) : work();
}

export function unrecorded<Result>({ ledger }: FileReader, work: () => Result): Result {
  return ledger ? ledger.unrecorded(work) : work();
}
