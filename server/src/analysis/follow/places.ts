import path from "node:path";
import { isInstalledCode, type Cause, type Place } from "../../python";
import type { Region } from "../answers";
import { BUILT_IN_FOLDER } from "../../django";
import type { OpenFile } from "../workspace/open-project";
import type { SourceText } from "../workspace/source-text";

/** Turns the places of a run into regions of the project's own files. */
export class Places {
  private readonly texts = new Map<string, SourceText>();

  constructor(private readonly file: OpenFile) {}

  isOwn(place: Place | undefined): place is Place {
    return place !== undefined && this.isOwnFile(place.source.path);
  }

  isOwnFile(file: string): boolean {
    return file === this.file.source.file || (!file.startsWith(BUILT_IN_FOLDER) && !isInstalledCode(file));
  }

  region({ source, start, end }: Place): Region {
    const span = { file: source.path, start, end };
    const text = this.texts.get(span.file) ?? this.file.sourceOf(span);
    this.texts.set(span.file, text);
    return text.region(span);
  }

  /** The project's own lines that lead to something, the innermost first. */
  stack({ place, scope }: Pick<Cause, "place" | "scope">): Region[] {
    const places = [place];
    for (let each = scope; each; each = each.parent) if (each.kind === "call") places.push(each.place);
    return places.filter((each) => this.isOwn(each)).map((each) => this.region(each));
  }

  /** Such as "line 12", or "models.py, line 40" for another file. */
  words(cause: Cause): string {
    const [region] = this.stack(cause);
    if (!region) return "the set-up";
    const isHere = region.file === this.file.source.region({ file: "", start: 0, end: 0 }).file;
    return isHere ? `line ${region.line}` : `line ${region.line} of ${path.basename(region.file)}`;
  }
}
