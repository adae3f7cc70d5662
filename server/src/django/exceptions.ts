import { nativeClass, type Class } from "../python";
import type { Django } from "./context";

/** For each module, its exceptions and their bases. A base comes before the classes that extend it. */
const EXCEPTIONS: readonly (readonly [modules: readonly string[], Readonly<Record<string, string>>])[] = [
  [
    ["django.core.exceptions"],
    {
      AppRegistryNotReady: "Exception",
      BadRequest: "Exception",
      EmptyResultSet: "Exception",
      FieldDoesNotExist: "Exception",
      FieldError: "Exception",
      FieldFetchBlocked: "FieldError",
      ObjectNotUpdated: "Exception",
      FullResultSet: "Exception",
      ImproperlyConfigured: "Exception",
      MiddlewareNotUsed: "Exception",
      MultipleObjectsReturned: "Exception",
      PermissionDenied: "Exception",
      SuspiciousOperation: "Exception",
      ValidationError: "Exception",
    },
  ],
  [["django.core.exceptions", "django.db.models"], { ObjectDoesNotExist: "Exception" }],
  [
    ["django.db.utils", "django.db"],
    {
      Error: "Exception",
      InterfaceError: "Error",
      DatabaseError: "Error",
      DataError: "DatabaseError",
      IntegrityError: "DatabaseError",
      InternalError: "DatabaseError",
      NotSupportedError: "DatabaseError",
      OperationalError: "DatabaseError",
      ProgrammingError: "DatabaseError",
    },
  ],
  [["django.db.transaction"], { TransactionManagementError: "ProgrammingError" }],
  [
    ["django.db.models.deletion", "django.db.models"],
    { ProtectedError: "IntegrityError", RestrictedError: "IntegrityError" },
  ],
  [["django.http", "django.http.response"], { Http404: "Exception" }],
  [["django.utils.connection"], { ConnectionDoesNotExist: "Exception" }],
];

/** Makes Django's exceptions importable, and `Raised(name)` catchable as each. */
export function installExceptions(dj: Django): void {
  const { py } = dj;
  const define = (name: string, module: string, ...bases: string[]): Class =>
    py.defineException(
      nativeClass(
        `${module}.${name}`,
        bases.map((base) => py.exceptionClass(base)),
        {},
        { isPartial: name === "ValidationError" },
      ),
    );
  for (const [modules, bases] of EXCEPTIONS) {
    const members = Object.entries(bases).map(([name, base]) => [name, define(name, modules[0] ?? "", base)] as const);
    dj.define(modules, () => Object.fromEntries(members));
  }
  define("DoesNotExist", "django.db.models", "ObjectDoesNotExist");
  define("NotUpdated", "django.db.models", "ObjectNotUpdated", "DatabaseError");
  define("RelatedObjectDoesNotExist", "django.db.models", "DoesNotExist", "AttributeError");
}
