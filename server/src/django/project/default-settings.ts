import { Dict, List, type Value } from "../../python";

const list = (...items: Value[]): List => new List(items);

/** The values that hold where a project's settings are silent. Others that Django has are left unknown. */
export function defaultSettings(major: number): Map<string, Value> {
  return new Map<string, Value>([
    ["ABSOLUTE_URL_OVERRIDES", new Dict()],
    ["ADMINS", list()],
    ["ALLOWED_HOSTS", list()],
    ["APPEND_SLASH", true],
    ["AUTH_PASSWORD_VALIDATORS", list()],
    ["AUTH_USER_MODEL", "auth.User"],
    ["AUTHENTICATION_BACKENDS", list("django.contrib.auth.backends.ModelBackend")],
    ["DATABASE_ROUTERS", list()],
    ["DATABASES", new Dict()],
    ["DEBUG", false],
    ["DEFAULT_AUTO_FIELD", `django.db.models.${major >= 6 ? "BigAutoField" : "AutoField"}`],
    ["DEFAULT_CHARSET", "utf-8"],
    ["DEFAULT_INDEX_TABLESPACE", ""],
    ["DEFAULT_TABLESPACE", ""],
    ["FIRST_DAY_OF_WEEK", 0n],
    ["FIXTURE_DIRS", list()],
    ["INSTALLED_APPS", list()],
    ["LANGUAGE_CODE", "en-us"],
    ["LOCALE_PATHS", list()],
    ["MEDIA_ROOT", ""],
    ["MEDIA_URL", ""],
    ["MIDDLEWARE", list()],
    ["MIGRATION_MODULES", new Dict()],
    ["SESSION_COOKIE_AGE", 1_209_600n],
    ["STATIC_ROOT", null],
    ["STATIC_URL", null],
    ["TEMPLATES", list()],
    ["TIME_ZONE", "America/Chicago"],
    ["USE_I18N", true],
    ["USE_TZ", major >= 5],
  ]);
}

/** Django's own settings all start with one of these, so any other name that a project doesn't set is surely absent. */
const BUILT_IN =
  /^(CACHES?|CSRF|DATA_UPLOAD|DATE|DATETIME|DEBUG|DECIMAL|DEFAULT_(FROM|EXCEPTION)|DISALLOWED|EMAIL_(BACKEND|HOST|PORT|USE|SSL|SUBJECT|TIMEOUT)|FILE_UPLOAD|FORCE_SCRIPT|FORM|FORMAT|IGNORABLE|INTERNAL_IPS|LANGUAGES?|LOGGING|LOGIN_(REDIRECT_)?URL|LOGOUT|MANAGERS|MESSAGE_STORAGE|MONTH|NUMBER|PASSWORD_(HASHERS|RESET_TIMEOUT)|PREPEND|SECRET_KEY|SECURE|SERVER_EMAIL|SESSION|SHORT|SIGNING|SILENCED|STATICFILES|STORAGES|TEST_(RUNNER|NON)|THOUSAND|TIME_(INPUT|FORMAT)|USE_(THOUSAND|X)|WSGI|X_FRAME|YEAR)(_|$)/;

export function hasUnlistedDefault(name: string): boolean {
  return BUILT_IN.test(name);
}
