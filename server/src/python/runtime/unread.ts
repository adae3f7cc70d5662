import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { BoundMethod, Instance, UserFunction, type Unknown, type Value } from "../objects/value";
import type { Block, Expression } from "../syntax/ast";
import { expressionsOf, partsOf, sharesScope, statementsIn } from "../syntax/walk";
import type { Tracer } from "./tracer";

// What code that isn't followed may do to a database, as far as its name tells.

const WRITING =
  /(^|_)a?(save|create|delete|update|add|remove|set|clear|insert|execute(many|script)?|post|put|patch|delay|apply|command|make|build|send|submit|import|sync|process|perform|handle|run|login|logout|cursor|dispatch|enter|exit)(_|$)|Factory$/;

const STANDARD_LIBRARY =
  /^(abc|base64|binascii|bisect|calendar|codecs|collections|csv|datetime|decimal|difflib|email|fnmatch|glob|gzip|hashlib|heapq|hmac|html|http|inspect|io|ipaddress|itertools|json|locale|logging|math|mimetypes|operator|os|pathlib|platform|pprint|random|re|secrets|shutil|socket|statistics|string|struct|sys|tempfile|textwrap|time|traceback|types|typing|unicodedata|urllib|uuid|warnings|xml|zlib|zoneinfo)\b/;

/** Only text and dicts have methods of these names. */
const PLAIN_METHODS =
  /^([lr]?strip|r?split(lines)?|lower|upper|title|(starts|ends)with|(en|de)code|replace|format|join|is(digit|alpha|alnum|ascii|oformat)|r?partition|rfind|casefold|strftime|hexdigest|items|keys|append|extend|getlist)$/;

/** The parts of a request that hold what the client sent. */
const SENT = /\.(GET|POST|META|COOKIES|FILES|headers|data|query_params|kwargs|cleaned_data|validated_data)\b/;

export const soundsLikeWrite = (name: string | undefined): boolean => WRITING.test(name ?? "");

/** Whether a block that isn't run calls a function, or a method that sounds like a write. */
export function mayWrite(block: Block): boolean {
  return [...statementsIn(block, sharesScope)].some(
    (statement) =>
      statement.kind !== "raise" && expressionsOf(statement).some((node) => partsOf(node).some(isWritingCall)),
  );
}

function isWritingCall(node: Expression): boolean {
  if (node.kind !== "call") return false;
  const { callee } = node;
  if (callee.kind !== "attribute") return callee.kind === "name" && !PLAIN_FUNCTIONS.test(callee.name);
  return soundsLikeWrite(callee.name.text) || (callee.owner.kind === "name" && callee.owner.name === "self");
}

const PLAIN_FUNCTIONS =
  /^([A-Z]\w*(?<!Factory)|str|int|float|bool|len|list|dict|set|tuple|sorted|min|max|sum|isinstance|getattr|print|timedelta|datetime|date)$/;

/** Harmless code may still call what it is given, or run through it. */
function isActive(value: Value): boolean {
  if (value instanceof UserFunction || value instanceof BoundMethod) return true;
  return value instanceof Instance && value.plain === undefined && value.cls.ownerOf("__iter__") !== undefined;
}

/** Tells the tracer of a call to code that wasn't read, unless that surely sends no statement. */
export function noteUnreadCall(callee: Unknown, call: Call, result: Unknown): void {
  const { tracer, host } = call.py;
  if (!tracer) return;
  const { imported, from } = callee.facts;
  const name = from?.attribute ?? call.site.name ?? "";
  const isPlain =
    imported === undefined
      ? from?.owner.cls?.facts.isFrozen === true || PLAIN_METHODS.test(name) || SENT.test(callee.text)
      : STANDARD_LIBRARY.test(imported) || host.isHarmless?.(imported) === true;
  // A log may show what it is given, but calls nothing.
  const given = [...call.args, ...call.keywords.values()].filter(
    (each) => !imported?.startsWith("logging.") || each instanceof Instance,
  );
  if (isPlain && !given.some(isActive)) return;
  tracer.unfollowed.add(result);
  // A function of a package that wasn't found may do anything.
  const isMissing = imported !== undefined && !isPlain && !imported.startsWith("django.") && !imported.includes("(");
  const writes = isMissing || soundsLikeWrite(name);
  for (let owner = from?.owner; owner && !writes; owner = owner.facts.from?.owner)
    if (tracer.unfollowed.has(owner)) return;
  tracer.skip(`\`${name || callee.text}()\` is not followed: ${callee.reason}`, writes);
}

/** An attribute of an argument whose class isn't known may be a relation, which takes a statement to load. */
export function noteUnreadAttribute({ facts: { from, imported, cls }, text }: Unknown, tracer: Tracer): void {
  const { owner, attribute = "" } = from ?? {};
  const isArgument = owner?.facts.parameter !== undefined && !owner.cls && !/^_?request$/.test(owner.text);
  if (isArgument && !imported && !cls && !PLAIN_METHODS.test(attribute) && !/^(pk|id|\w+_id)$/.test(attribute)) {
    tracer.note([assumed("quietAttribute", text)]);
  }
}
