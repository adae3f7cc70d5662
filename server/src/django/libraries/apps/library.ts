/** The text of an app's `apps` module. */
export function appConfig(className: string, name: string): string {
  return `
from django.apps import AppConfig


class ${className}(AppConfig):
    name = "${name}"
    default_auto_field = "django.db.models.AutoField"
`;
}

/** A library that adds to models or queries, as far as it is supplied here. */
export interface Library {
  /** Its top-level module. */
  readonly name: string;
  /** Its name on PyPI. */
  readonly distribution: string;
  /** The release that it was recorded from. */
  readonly recorded: string;
  /** The oldest release that sends the same, outside the functions that call `as_recorded`. */
  readonly oldest: string;
  /** Python text by module. It may import from `django._libraries`, which tools.ts defines. */
  readonly modules: Readonly<Record<string, string>>;
  /** The modules that are supplied even where the package is installed, since its own can't be followed. */
  readonly replaced?: readonly string[];
}
