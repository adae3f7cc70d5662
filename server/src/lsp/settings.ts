import type { Connection } from "vscode-languageserver";
import { isVendor, type Vendor } from "../analysis/answers";

const SECTION = "querysight";

export interface Settings {
  /** Absent: the project's own. */
  readonly vendor?: Vendor;
}

function property(holder: unknown, name: string): unknown {
  return typeof holder === "object" && holder !== null ? Reflect.get(holder, name) : undefined;
}

function parse(section: unknown): Settings {
  const vendor = property(section, "vendor");
  return isVendor(vendor) ? { vendor } : {};
}

/** The editor's settings: asked for where the editor answers such requests, else as it last sent them. */
export class SettingsStore {
  private settings: Promise<Settings> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly canAsk: boolean,
  ) {}

  current(): Promise<Settings> {
    return (this.settings ??= this.canAsk
      ? this.connection.workspace.getConfiguration(SECTION).then(parse, () => ({}))
      : Promise.resolve({}));
  }

  changed(sent: unknown): void {
    this.settings = this.canAsk ? undefined : Promise.resolve(parse(property(sent, SECTION)));
  }
}
