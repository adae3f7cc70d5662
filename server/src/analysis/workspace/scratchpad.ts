import { createHash } from "node:crypto";
import path from "node:path";
import { type Project, projectStatus } from "../../django";

const USUAL_IMPORTS = `import datetime, uuid
from datetime import UTC, date, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo
from django.conf import settings
from django.db import connection, models, transaction
from django.db.models.functions import *
from django.db.models import *
from django.db.models.expressions import RawSQL
from django.utils import timezone
`;

/** A scratchpad is Python with every model and the usual imports in scope. */
export function isScratchpad(file: string): boolean {
  return file.endsWith(".querysight");
}

/** The module, never on disk, that holds a scratchpad's text after its prelude. */
export function moduleOfScratchpad(file: string): string {
  return `${path.posix.dirname(file)}/_scratchpad_${createHash("sha256").update(file).digest("hex").slice(0, 12)}.py`;
}

export const isScratchpadModule = (file: string): boolean => /\/_scratchpad_[\da-f]{12}\.py$/.test(file);

/** Of two models with one name, that of the app listed first wins, as in `manage.py shell`. */
export function scratchpadPrelude(project: Project): string {
  const imports = projectStatus(project).models.flatMap(({ module, name }) =>
    module === undefined ? [] : [`from ${module} import ${name}\n`],
  );
  return USUAL_IMPORTS + imports.reverse().join("");
}
