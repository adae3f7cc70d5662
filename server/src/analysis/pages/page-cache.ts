import path from "node:path";
import { isInstalledCode } from "../../python";
import { defaultCacheFolder } from "../../scratch/cache-folder";
import type { CacheOptions } from "../api";
import { digestOf } from "../cache/digests";
import type { Input } from "../cache/evidence";
import { StoreFolder } from "../cache/store-folder";
import { Files, type Kind } from "../workspace/files";
import type { PageFindings } from "./api";

const VERSION = 1;
/** What comes and goes as a project is run, and what `check` itself writes. */
const PASSING = /^(__pycache__|\.(?!env|venv).*)$|\.(pyc|log|sarif|sqlite3?(-\w+)?)$/;
/** All that counts in the folders above a project. */
const LANDMARK = /^(manage\.py|__init__\.py|pyproject\.toml|\.env.*|\.?v?env)$/;

interface Stored {
  readonly version: number;
  readonly inputs: Record<Kind, readonly Input[]>;
  readonly answer: PageFindings;
}

/** The disk, with a stamp and a digest of all that is read from it. */
export class LoggedFiles extends Files {
  readonly inputs = { files: new Map<string, Input>(), folders: new Map<string, Input>() };

  constructor(private readonly root: string) {
    super();
  }

  override read(file: string): string | undefined {
    return this.logged("files", file, () => super.read(file), digestOf);
  }

  override list(folder: string): readonly string[] | undefined {
    const isAbove = folder !== this.root && `${this.root}/`.startsWith(`${folder}/`) && !isInstalledCode(`${folder}/`);
    const counts = (name: string): boolean => (isAbove ? LANDMARK.test(name) : !PASSING.test(name));
    return this.logged(
      "folders",
      folder,
      () => super.list(folder),
      (names) => digestOf(names?.filter(counts)),
    );
  }

  /** Whether something that was read before reads the same now. */
  holds(kind: Kind, [name, stamp, digest]: Input): boolean {
    if (stamp !== "" && stamp === this.stamp(kind, name)) return true;
    if (kind === "files") this.read(name);
    else this.list(name);
    return this.inputs[kind].get(name)?.[2] === digest;
  }

  private logged<Content>(
    kind: Kind,
    name: string,
    read: () => Content,
    digest: (content: Content) => string,
  ): Content {
    if (this.inputs[kind].has(name)) return read();
    // The stamp comes first, so a write in between leaves one that is already out of date.
    const stamp = this.stamp(kind, name);
    const content = read();
    this.inputs[kind].set(name, [name, (stamp === "-") === (content === undefined) ? stamp : "", digest(content)]);
    return content;
  }
}

/** The answer to one question about pages, kept for as long as no file that the site has read changes. */
export class PageCache {
  private readonly folder: StoreFolder;

  constructor(
    options: CacheOptions,
    private readonly key: string,
    private readonly root: string,
  ) {
    this.folder = new StoreFolder(path.join(options.folder ?? defaultCacheFolder(), "pages"));
  }

  recall(): PageFindings | undefined {
    const text = this.folder.read(this.key);
    const stored = text === undefined ? undefined : (JSON.parse(text) as Stored);
    if (stored?.version !== VERSION) return undefined;
    const disk = new LoggedFiles(this.root);
    const holds = (kind: Kind): boolean => stored.inputs[kind].every((input) => disk.holds(kind, input));
    return holds("files") && holds("folders") ? stored.answer : undefined;
  }

  keep({ inputs: { files, folders } }: LoggedFiles, answer: PageFindings): void {
    const inputs = { files: [...files.values()], folders: [...folders.values()] };
    this.folder.write(this.key, JSON.stringify({ version: VERSION, inputs, answer } satisfies Stored));
  }
}
