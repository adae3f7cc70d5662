import type { Expr } from "../expressions/nodes";
import { relationOf, requireType } from "../expressions/types";
import { type Field, type FieldType, isField } from "../schema/field";
import { lineage } from "../schema/field-kinds";
import {
  isLookup,
  isTransform,
  type LookupDefinition,
  type LookupTable,
  type OpenTransform,
  type Registered,
  type TransformDefinition,
} from "./definition";
import { builtInTables } from "./tables";

/** A class's name, or one field of one model. */
export type Owner = string | Field;

const ownerKey = (owner: Owner): string => (typeof owner === "string" ? owner : `${owner.model.key}:${owner.name}`);

function fieldOwners(type: FieldType): string[] {
  if (type.fault) throw type.fault;
  const classes = lineage(type);
  // A relation takes none of the lookups of plain fields.
  const own = classes.includes("ForeignObject") ? classes.filter((name) => name !== "Field") : classes;
  return isField(type) ? [ownerKey(type), ...own] : own;
}

function transformOwners(subject: Expr): string[] {
  if (subject.kind !== "call") return [];
  return [...(subject.subclasses ?? []), subject.definition.name, ...(subject.definition.bases ?? [])];
}

/** The field whose lookups apply to an expression. */
function lookupType(subject: Expr): FieldType {
  return relationOf(subject)?.via ?? requireType(subject);
}

/** One project's lookups and transforms. They share their names: the nearest class that has a name decides its sort. */
export class LookupRegistry {
  /** Called before a name is found missing, to register what the project defines in modules that haven't run. */
  loadMore: (() => void) | undefined;
  private readonly named = new Map<string, Map<string, Registered>>();
  private readonly open = new Map<string, OpenTransform>();
  private readonly withdrawn = new Set<string>();

  /** Why there may be lookups that aren't here. */
  gap: string | undefined;

  constructor(postgresLookups: boolean) {
    for (const table of builtInTables(postgresLookups)) this.addTable(table);
  }

  register(owner: Owner, entry: Registered, name = entry.name): void {
    const key = ownerKey(owner);
    this.named.set(key, (this.named.get(key) ?? new Map<string, Registered>()).set(name, entry));
  }

  unregister(owner: Owner, name: string): void {
    if (this.named.get(ownerKey(owner))?.delete(name)) this.withdrawn.add(name);
  }

  /** Why a transform that is missing now may be there when a query is sent: an ordering is only read then. */
  gapFor(name: string): string | undefined {
    return this.withdrawn.has(name) ? `\`${name}\` is registered for only a part of the code` : this.gap;
  }

  lookup(subject: Expr, name: string): LookupDefinition | undefined {
    this.lookFor(name);
    return subject.custom?.lookup ? subject.custom.lookup(name, subject) : this.inheritedLookup(subject, name);
  }

  transform(subject: Expr, name: string): TransformDefinition | undefined {
    this.lookFor(name);
    return subject.custom?.transform ? subject.custom.transform(name, subject) : this.inheritedTransform(subject, name);
  }

  /** `super().get_lookup` in a user's transform. */
  inheritedLookup(subject: Expr, name: string): LookupDefinition | undefined {
    const own = this.find(transformOwners(subject), name);
    if (own) return isLookup(own) ? own : undefined;
    const type = lookupType(subject);
    return type.hooks?.lookup ? type.hooks.lookup(name) : this.fieldLookup(type, name);
  }

  inheritedTransform(subject: Expr, name: string): TransformDefinition | undefined {
    const own = this.find(transformOwners(subject), name);
    if (own) return isTransform(own) ? own : undefined;
    const type = lookupType(subject);
    return type.hooks?.transform ? type.hooks.transform(name) : this.fieldTransform(type, name);
  }

  /** `super().get_lookup` in a user's field class. */
  fieldLookup(type: FieldType, name: string): LookupDefinition | undefined {
    const entry = this.find(fieldOwners(type), name);
    return isLookup(entry) ? entry : undefined;
  }

  fieldTransform(type: FieldType, name: string): TransformDefinition | undefined {
    const owners = fieldOwners(type);
    const entry = this.find(owners, name);
    if (isTransform(entry)) return entry;
    return owners.flatMap((owner) => this.open.get(owner) ?? [])[0]?.(name, type);
  }

  /** Every name that can follow an expression. */
  namesAfter(subject: Expr): string[] {
    const owners = [...transformOwners(subject), ...fieldOwners(lookupType(subject))];
    return [...new Set(owners.flatMap((owner) => [...(this.named.get(owner)?.keys() ?? [])]))];
  }

  private lookFor(name: string): void {
    for (const entries of this.named.values()) if (entries.has(name)) return;
    this.loadMore?.();
  }

  private addTable(table: LookupTable): void {
    for (const [owner, entries] of Object.entries(table)) {
      for (const entry of entries) {
        if (typeof entry === "function") this.open.set(owner, entry);
        else this.register(owner, entry);
      }
    }
  }

  private find(owners: readonly string[], name: string): Registered | undefined {
    for (const owner of owners) {
      const entry = this.named.get(owner)?.get(name);
      if (entry) return entry;
    }
    return undefined;
  }
}
