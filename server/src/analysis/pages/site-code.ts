import type { Model } from "../../orm/schema/model";
import { type Anchor, spanAt, type Statement, type StatementOf } from "../../python";
import type { Span } from "../../values/span";
import type { Region } from "../answers";
import { Locator } from "../locate";
import type { Route } from "../requests/api";
import { type CallNode, Code, encloses } from "../rules/code/code";
import type { Suggestion } from "../rules/code/edits";
import { sourcePath } from "../workspace/files";
import { OpenFile } from "../workspace/open-project";

/** A change to one file, as it was when the page was traced. */
export interface Change extends Suggestion {
  readonly file: string;
}

/** A statement at the top of a file. */
export interface Definition {
  readonly code: Code;
  readonly statement: Statement;
}

export const nameOf = (statement: Statement): string | undefined =>
  statement.kind === "class"
    ? statement.name.text
    : statement.kind === "function"
      ? statement.definition.name
      : undefined;

/** The syntax of a site's Python files. Nothing is evaluated. */
export class SiteCode {
  private readonly files = new Map<string, Code>();

  constructor(private readonly site: OpenFile) {}

  of(file: string): Code {
    const { project, connect } = this.site;
    const source = (): OpenFile["source"] => this.site.sourceOf({ file, start: 0, end: 0 });
    const code =
      this.files.get(file) ??
      new Code(new OpenFile(project, source(), new Locator(project.django.py, file, new Set()), connect));
    this.files.set(file, code);
    return code;
  }

  model(key: string): Model | undefined {
    return this.site.project.django.schema.get(key);
  }

  spanAt(anchor: Anchor): Span {
    return spanAt(this.site.project.sources, anchor);
  }

  region(span: Span): Region {
    return this.of(span.file).file.source.region(span);
  }

  /** The call that is written at a span, or whose name is. */
  callAt(span: Span): CallNode | undefined {
    const calls = this.of(span.file)
      .nodesAround(span)
      .filter((node) => node.kind === "call");
    return calls.findLast((call) => call.end === span.end || encloses(call.callee, span));
  }

  definitionAt(span: Span): Definition | undefined {
    const code = this.of(span.file);
    const [statement] = code.statementsAround(span);
    return statement && { code, statement };
  }

  viewOf({ region }: Route): Definition | undefined {
    const file = region && sourcePath(region.file);
    const start = file && this.of(file).file.source.offset(region.line, region.column);
    return file && typeof start === "number" ? this.definitionAt({ file, start, end: start }) : undefined;
  }
}

/** `name = value` in the body of a class. */
export function attributeIn(cls: StatementOf<"class">, name: string): StatementOf<"assign"> | undefined {
  return cls.body
    .filter((each) => each.kind === "assign")
    .findLast(({ targets: [target] }) => target?.kind === "name" && target.name === name);
}
