import { statSync } from "node:fs";
import type { Connection } from "../orm/connection";
import type { Schema } from "../orm/schema/schema";
import { FixtureData } from "./fixtures/fixture-data";
import { readFixture } from "./fixtures/read";
import { anchorOf } from "./sample/values/instants";
import { SampleData } from "./sample/sample-data";
import type { RowSource } from "./tables/rows";
import type { DataSource, PreviewOptions } from "./types";

/** Enough for both databases, each with fixtures and sample data, and a change of mind. */
const MOST_KEPT = 6;

function stamp(file: string): string {
  try {
    const { mtimeNs, size } = statSync(file, { bigint: true });
    return `${file} ${mtimeNs} ${size}`;
  } catch {
    return file;
  }
}

/** Besides the models, everything that the rows depend on. */
function identity(
  data: DataSource,
  { vendor, version, useTz, defaultZone, storageZone, now, session }: Connection,
): string {
  const parts: unknown[] = [data.kind, vendor, version, useTz, defaultZone.name, storageZone.name, session];
  if (data.kind === "sample") parts.push(String(anchorOf(now)), data.isFilled);
  if (data.kind === "fixtures") parts.push(data.files.map(stamp));
  if (data.kind === "snapshot") parts.push(stamp(data.file), stamp(`${data.file}-wal`));
  return JSON.stringify(parts);
}

async function load(
  data: DataSource,
  { schema, migrated }: PreviewOptions,
  connection: Connection,
): Promise<RowSource> {
  if (data.kind === "sample") return new SampleData(schema, connection, data.isFilled);
  const files = await Promise.all((data.kind === "fixtures" ? data.files : []).map(readFixture));
  return new FixtureData(data, schema, connection, files, migrated);
}

/** Gives the same source for as long as nothing that it was made from changes, so that its tables can be kept. */
export class Sources {
  private readonly kept = new WeakMap<Schema, Map<string, RowSource>>();

  async choose(options: PreviewOptions): Promise<RowSource> {
    const { data, model } = options;
    if (data.kind !== "auto") return this.get(data, options);
    if (model && data.files.length > 0) {
      const fixtures = await this.get({ kind: "fixtures", files: data.files }, options);
      if (fixtures instanceof FixtureData && fixtures.mentions(model.concrete)) return fixtures;
    }
    return this.get({ kind: "sample" }, options);
  }

  private async get(data: DataSource, options: PreviewOptions): Promise<RowSource> {
    const { schema, connection, migrated = [] } = options;
    const kept = this.kept.get(schema) ?? new Map<string, RowSource>();
    this.kept.set(schema, kept);
    const key = `${schema.revision} ${identity(data, connection)} ${migrated.join()}`;
    // The source outlives this preview, so it takes neither its active zone nor its list of assumptions.
    const lasting = { ...connection, activeZone: connection.defaultZone, assume: () => undefined };
    const source = kept.get(key) ?? (await load(data, options, lasting));
    kept.delete(key);
    kept.set(key, source);
    for (const old of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(old);
    return source;
  }
}
