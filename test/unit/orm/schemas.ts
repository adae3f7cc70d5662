import type { Connection } from "../../../server/src/orm/connection";
import type { Model } from "../../../server/src/orm/schema/model";
import { shop } from "../locate/shop";

export const MODEL_IMPORTS = `from django.contrib.contenttypes.fields import *
from django.contrib.contenttypes.models import ContentType
from django.db.models import *
`;

/** The models that a source declares, by name, and a connection on which nothing is run. */
export function declare(source: string): { model: (name: string) => Model; connection: Connection } {
  const { django } = shop({ "shop/models.py": MODEL_IMPORTS + source }).project;
  return {
    model(name) {
      const model = django.schema.get(`shop.${name.toLowerCase()}`);
      if (!model) throw new Error(`${name} is not declared.`);
      return model;
    },
    connection: django.connection({ database: "default", assume: () => undefined }),
  };
}
