import type { FileFacts, FileReader } from "../../python";
import type { Files, Kind } from "../workspace/files";
import { digestOf } from "./digests";
import type { Input, Inputs } from "./evidence";

/** Passes reads on, and keeps a digest and a stamp of each. */
export class InputLog implements FileReader {
  /** False once something was read twice with two results, or has otherwise changed. Nothing is kept from then on. */
  isSteady = true;
  readonly known = { files: new Map<string, Input>(), folders: new Map<string, Input>() };
  private unsent = { files: new Array<Input>(), folders: new Array<Input>() };

  constructor(readonly disk: Files) {}

  read(path: string): string | undefined {
    return this.logged("files", path, () => this.disk.read(path));
  }

  list(folder: string): readonly string[] | undefined {
    return this.logged("folders", folder, () => this.disk.list(folder));
  }

  inspect(path: string): FileFacts | undefined {
    return this.disk.inspect(path);
  }

  /** What was first read since the last call. */
  drain(): Inputs {
    const { unsent } = this;
    this.unsent = { files: [], folders: [] };
    return unsent;
  }

  private logged<Content>(kind: Kind, path: string, read: () => Content): Content {
    if (!this.isSteady) return read();
    // The stamp comes first, so a write in between leaves one that is already out of date.
    const stamp = this.disk.stamp(kind, path);
    const content = read();
    // A read can also fail for a passing reason, such as too many open files.
    const input: Input = [path, (stamp === "-") === (content === undefined) ? stamp : "", digestOf(content)];
    const earlier = this.known[kind].get(path);
    if (earlier) this.isSteady = earlier[2] === input[2];
    else {
      this.known[kind].set(path, input);
      this.unsent[kind].push(input);
    }
    return content;
  }
}
