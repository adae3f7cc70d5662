import type { Datum } from "../values/datum";
import type { Operation } from "./operation";
import type { FieldType } from "./schema/field";
import type { Model } from "./schema/model";

/** Where a value that the source doesn't state comes from when the query runs. */
type Provenance =
  /** An argument, `request.user`: a sample value stands in. */
  | { readonly kind: "input"; readonly isText?: boolean }
  /** Part of what an earlier operation returned. `read` gives undefined when it returned no such thing. */
  | {
      readonly kind: "result";
      readonly operation: Operation;
      readonly read: (result: unknown) => Param | undefined;
      /** Where it is a cell of a row that stands for several: the list of that cell in all of them. */
      readonly ofEveryRow?: Placeholder;
      /** It is such a list, whose length decides the SQL. */
      readonly isList?: boolean;
    }
  /** The id of a model's row in `django_content_type`. */
  | { readonly kind: "contentType"; readonly model: Model };

/** A named parameter: a value that is known only at run time. */
export class Placeholder {
  constructor(
    /** Its source text. Placeholders of one name and provenance stand for one value. */
    readonly name: string,
    readonly provenance: Provenance = { kind: "input" },
    /** The type of the value before `convert`: the model field that it is compared with, where there is one. */
    readonly type?: FieldType,
    /** Turns the value into the parameter that is sent, such as a LIKE pattern. */
    readonly convert: (value: Datum) => Datum = (value) => value,
  ) {}

  typed(type: FieldType | undefined): Placeholder {
    return this.type || !type ? this : new Placeholder(this.name, this.provenance, type, this.convert);
  }
}

export type Param = Datum | Placeholder;

/** Applies `step` now, or when the placeholder gets its value. */
export function mapParam(param: Param, step: (value: Datum) => Datum): Param {
  if (!(param instanceof Placeholder)) return step(param);
  return new Placeholder(param.name, param.provenance, param.type, (value) => step(param.convert(value)));
}
