import { STR, Unknown, type Value } from "../python";

// A secret never enters the evaluator. So no parameter, sample row or message can hold it, nor anything made from it.

const SECRET_NAME =
  /SECRET|PASSW|PASSPHRASE|TOKEN|CREDENTIAL|PRIVATE|SIGNATURE|WEBHOOK|KEYS?(_|$)|(^|_)(PASS|PWD?|PIN|SALT|PEPPER|DSN|SK)(_|$)|(^|_)AUTH(ORI[SZ]ATION)?$/;
/** Such as `PASSWORD_MIN_LENGTH` and `TOKEN_TTL`, which only configure the use of secrets. */
const SETTING_NAME =
  /_(MODEL|BACKENDS?|CLASS(ES)?|ENGINE|HASHERS?|ALGORITHM|LENGTH|TIMEOUT|TTL|AGE|LIFETIME|DAYS|HOURS|MINUTES|SECONDS|FIELD|HEADER|PREFIX|METHOD|ENABLED|REQUIRED|FILE|PATH|DIR)$/;
const SWITCH = /^(|true|false|yes|no|on|off|none|[01])$/i;
/** A long run of letters and digits, as generated keys have. */
const GENERATED = /-----BEGIN |(?<![a-z\d])(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{24}/i;
/** How services mark what they issue: a key's prefix, a JSON Web Token, an HTTP credential, or a hook's address. */
const ISSUED =
  /^([rs]k[-_](live|test|proj|ant)[-_]|whsec_|gh[opsru]_|github_pat_|glpat-|xox[a-z]-|AKIA[A-Z\d]{16}|AIza|SG\.\S+\.|eyJ\S+\.|django-insecure-|(Bearer|Basic|Token) \S{12,}$|https:\/\/(hooks\.|\S+\/webhooks?\/\S{16}))/;
const DATABASE_URL =
  /^(postg|pgsql|psql|mysql|maria|oracle|mssql|sqlite|spatialite|cockroach|timescale|redshift)[\w+.-]*:\/\//i;
const URL_PASSWORD =
  /(?<=https?:\/\/)[^:/@\s]+(?=@)|(?<=:\/\/[^:/@\s]*:)\S+(?=@)|(?<=[?&;\s][\w-]*(?:password|pwd|secret|token|key)=)[^&;\s]+/gi;
const MASK = "********";
/** A shorter text turns up in other values by chance. */
const SHORTEST_SOUGHT = 6;

function isSecret(name: string, value: string): boolean {
  const upper = name.toUpperCase().replaceAll(/\W/g, "_");
  if (SWITCH.test(value) || DATABASE_URL.test(value)) return false;
  return (SECRET_NAME.test(upper) && !SETTING_NAME.test(upper)) || GENERATED.test(value) || ISSUED.test(value);
}

/** The variables of a file such as `.env`, with an unknown for each secret. A URL keeps all but its password. */
export function withoutSecrets(variables: ReadonlyMap<string, string>): Map<string, Value> {
  const secrets = [...variables].flatMap(([name, value]) => (isSecret(name, value) ? value : []));
  const sought = secrets.filter(({ length }) => length >= SHORTEST_SOUGHT);
  const shown = (name: string, value: string): Value => {
    const masked = value.replace(URL_PASSWORD, MASK);
    // Settings need a database's URL for its engine.
    const holdsSecret = !DATABASE_URL.test(value) && sought.some((secret) => masked.includes(secret));
    if (!isSecret(name, value) && !holdsSecret) return masked;
    return new Unknown(name, `${name} is a secret, so its value is not read`, { cls: STR, isPresent: true });
  };
  return new Map(Array.from(variables, ([name, value]) => [name, shown(name, value)]));
}
