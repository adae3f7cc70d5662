import { randomUUID } from "node:crypto";
import { type Ledger, type Question, Reading, TEXT } from "../../python";
import type { Answers } from "./digests";
import type { Evidence, Fact, FileList, Result } from "./evidence";
import type { InputLog } from "./input-log";
import type { Store } from "./store";

/** Turns what a project's ledger has gained into evidence. */
export class Recorder {
  /** Where there is one, it spares working out again what it knows. */
  store: Store<unknown> | undefined;
  private readonly sender = randomUUID();
  private readonly numbers = new Map<Question | Reading, number>();
  private readonly listed = new Set<string>();

  /** `sharedName` is the name under which the ledger's shared reading is kept. */
  constructor(
    private readonly key: string,
    private readonly ledger: Ledger,
    private readonly log: InputLog,
    private readonly answers: Answers,
    private readonly sharedName: string,
  ) {}

  /** `reading` is that of the check of `file`. */
  evidence<Found>(file: string, reading: Reading, result: Result<Found> | undefined): Evidence<Found> {
    const [nodes, lists] = [new Array<Fact | string>(), new Array<FileList>()];
    const numberOf = (part: Question | Reading): number => {
      let number = this.numbers.get(part);
      if (number !== undefined) return number;
      this.numbers.set(part, (number = this.numbers.size));
      if (part instanceof Reading) nodes.push(part === this.ledger.shared ? this.sharedName : part.name);
      else nodes.push(this.factOf(part, lists));
      return number;
    };
    // The file's whole text says all that its outline and its bodies do.
    const isImplied = (part: Question | Reading): boolean =>
      !(part instanceof Reading) && part.subject === file && part.inquiry.restsOn === "text";
    const parts = this.ledger
      .drain()
      .map(([each, gained]) => [each, each === reading ? gained.filter((part) => !isImplied(part)) : gained] as const)
      .concat([[reading, [this.ledger.question(TEXT, file), this.ledger.shared]]])
      .map(([each, gained]) => [numberOf(each), gained.map(numberOf)] as const);
    return { key: this.key, sender: this.sender, nodes, parts, lists, result, ...this.log.drain() };
  }

  private factOf(question: Question, lists: FileList[]): Fact {
    const { inquiry, subject, detail } = question;
    const { name, restsOn } = inquiry;
    if (typeof restsOn === "object" && !this.listed.has(`${restsOn.name} ${subject}`)) {
      this.listed.add(`${restsOn.name} ${subject}`);
      lists.push([restsOn.name, subject, this.answers.ask(restsOn, subject)]);
    }
    const text = restsOn === "text" ? this.log.known.files.get(subject)?.[2] : undefined;
    const known = inquiry === TEXT || text === undefined ? text : this.store?.answerFor([name, subject, detail], text);
    return [name, subject, detail, known ?? this.answers.digest(question)];
  }
}
