import { type Argument, Class, type Expression, type ExpressionOf, NativeFunction, partsOf } from "../../python";
import { BoundMethod, type SourceFile, type Statement, targetsOf } from "../../python";
import { calledName, type CallNode, subjectOf } from "../rules/code/code";
import { argumentGoesTo, functionOf, isOwnCode, isQueryMethod, keywordsGoTo } from "./calls";
import { subjectsAt } from "./class-subjects";
import { type Destination, inModels, NOWHERE, untraced } from "./destinations";
import { type Carrier, classOption, fieldOption } from "./options";
import { type PythonFile, shortened } from "./python-file";

const CONDITIONS = /^(Q|When)$/;
const HOLDS_PATHS = /^(Q|F|OuterRef|Prefetch|FilteredRelation|\w*Index|(Unique|Check|Exclusion)Constraint)$/;
const HOLDS_TEXT = /^(Value|RawSQL|SearchQuery)$/;
/** Their later positional arguments are text. */
const ONE_SUBJECT = /^(Trunc|Extract|Collate|StringAgg|SearchHeadline|Trigram\w+|Prefetch|FilteredRelation|OpClass)$/;
const PATH_KEYWORDS = /^(expressions?|partition_by|order_by|ordering|then|fields|include|lookup)$/;
const PASSES_ON = /^(list|tuple|set|frozenset|sorted|reversed|dict|reduce)$/;
const COLLECTS = /^(append|extend|add|insert|update)$/;
const TAKES_PROSE = /^(_|[np]?gettext(_lazy)?|print|reverse(_lazy)?|redirect|path|re_path|getLogger|TypeVar)$/;
/** The keys of a context are a template's variables, and those are never fields. */
const RENDERS = /^(render|render_to_(string|response)|(Simple)?TemplateResponse)$/;
const TAKES_OWN_KEYWORDS = /^(format|path|re_path|render|\w*HttpResponse\w*|(Json|File|Template)?Response)$/;
const SENDS = /(\b(client|requests|self)\.(post|put|patch|get)|\.dumps|\b(Json)?Response|\burlencode)$/;

/** A name on its way through the code. */
interface Passage {
  readonly carrier: Carrier;
  /** For a dict's value, its key. */
  readonly key?: string;
  /** How many queries it has yet to leave, for an `OuterRef`. */
  readonly outer: number;
  /** Why it may not be a name after all. */
  readonly guess?: string;
}

/** Follows a string, a keyword or an expression to where the names in it are looked up. */
export class Flow {
  private readonly followed = new Set<Expression>();

  constructor(private readonly open: (source: SourceFile) => PythonFile) {}

  ofString(file: PythonFile, node: Expression): Destination[] {
    return this.from(file, node, { carrier: "name", outer: 0 });
  }

  ofKeyword(
    file: PythonFile,
    call: CallNode,
    keyword: string,
    passage: Passage = { carrier: "key", outer: 0 },
  ): Destination[] {
    const name = calledName(call) ?? "";
    if (CONDITIONS.test(name)) {
      const isOwn = /^(then|condition|_connector|_negated)$/.test(keyword);
      return isOwn ? [NOWHERE] : this.from(file, call, { ...passage, carrier: "expression" });
    }
    if (name === "dict") return this.from(file, call, passage);
    const callee = file.valueOf(call.callee);
    const runs = functionOf(callee);
    const parameters = runs?.definition.parameters ?? [];
    const found = keywordsGoTo(file, call);
    if (parameters.some((each) => each.name === keyword))
      return [found?.on === "models" ? untraced(`${name}() has a parameter of this name`, found.models) : NOWHERE];
    if (found) return [found];
    const owner = subjectOf(call);
    if (name === "update" && owner?.kind === "name") return this.ofVariable(file, owner, passage);
    const rest = parameters.find(({ mode }) => mode === "**");
    if (runs && rest && isOwnCode(runs)) {
      const inner = this.open(runs.closure.source);
      const scope = inner.statementsAt(rest.start).at(-1);
      const reached = this.ofName(inner, scope, rest.name, passage);
      // Such a function may take the name out of its keywords, which the search finds as a key.
      return reached.map((each) => (each.on === "keys" ? untraced(`${name}() takes any keyword`) : each));
    }
    const isNative = (callee instanceof BoundMethod ? callee.callable : callee) instanceof NativeFunction;
    const isPlainClass = callee instanceof Class && !callee.unreadBase && !rest;
    if ((runs && !rest) || isNative || isPlainClass || TAKES_OWN_KEYWORDS.test(name)) return [NOWHERE];
    const [first] = call.args.filter((each) => !each.name).map(({ value }) => file.valueOf(value));
    return [this.lost(file, call, passage, first instanceof Class ? first : undefined)];
  }

  private lost(file: PythonFile, node: Expression, { carrier }: Passage, hint?: Class): Destination {
    const isDeclared = file.scopeAt(node.start)?.kind === "class";
    const isPath = carrier === "expression";
    const models = hint ? file.models.ofClass(hint) : isDeclared || isPath ? subjectsAt(file, node.start) : [];
    const reason =
      node.kind === "call"
        ? `what \`${shortened(file.text(node.callee))}()\` does with it is not known`
        : isPath
          ? "the query that it is for is not known"
          : `what this ${carrier === "key" ? "key" : "string"} is for is not known`;
    return untraced(reason, models, isPath);
  }

  private from(file: PythonFile, node: Expression, passage: Passage): Destination[] {
    if (this.followed.has(node)) return [];
    this.followed.add(node);
    const found = this.step(file, node, passage);
    const { guess } = passage;
    return guess ? found.map((each) => (each.on === "models" ? { ...each, guess, isPath: false } : each)) : found;
  }

  private step(file: PythonFile, node: Expression, passage: Passage): Destination[] {
    const parent = file.parentOf(node);
    const isExpression = passage.carrier === "expression";
    switch (parent?.kind) {
      case undefined:
        return this.ofStatement(file, node, passage);
      case "collection":
      case "starred":
      case "binary":
      case "unary":
      case "logical":
      case "await":
        return this.from(file, parent, passage);
      case "conditional":
        return node === parent.test ? [] : this.from(file, parent, passage);
      case "dict":
        return this.ofEntry(file, parent, node, passage);
      case "comprehension": {
        const loop = parent.clauses.find((each) => each.kind === "for" && each.source === node);
        if (loop?.kind === "for" && loop.target.kind === "name")
          return this.ofUses(file, partsOf(parent), loop.target.name, passage);
        return node === parent.value ? this.from(file, parent, passage) : [this.lost(file, node, passage)];
      }
      case "subscript":
        if (node === parent.index && passage.carrier === "name") return [{ on: "keys", file, owner: parent.owner }];
        return isExpression
          ? this.from(file, parent, passage)
          : passage.carrier === "key"
            ? []
            : [this.lost(file, node, passage)];
      case "comparison":
        if (/in$/.test(parent.operators[0] ?? "") && node === parent.operands[0] && parent.operands[1])
          return [{ on: "keys", file, owner: parent.operands[1] }];
        return node.kind === "name" ? [] : [this.lost(file, node, passage)];
      case "attribute":
        if (
          node.kind === "name" &&
          (COLLECTS.test(parent.name.text) || /^(pop|get|setdefault)$/.test(parent.name.text))
        )
          return [];
        return isExpression ? this.from(file, parent, passage) : [this.lost(file, node, passage)];
      case "call": {
        const argument = parent.args.find(({ value }) => value === node);
        return argument ? this.ofArgument(file, parent, argument, passage) : this.from(file, parent, passage);
      }
      default:
        return [this.lost(file, node, passage)];
    }
  }

  private ofEntry(file: PythonFile, dict: ExpressionOf<"dict">, node: Expression, passage: Passage): Destination[] {
    const entry = dict.entries.find(({ key, value }) => key === node || value === node);
    if (!entry?.key || passage.carrier === "expression") return this.from(file, dict, passage);
    if (entry.key === node) return this.from(file, dict, { ...passage, carrier: "key" });
    const key = passage.carrier === "name" && entry.key.kind === "constant" ? String(entry.key.value) : undefined;
    return this.from(file, dict, { ...passage, carrier: "value", key });
  }

  private ofArgument(file: PythonFile, call: CallNode, argument: Argument, passage: Passage): Destination[] {
    const [name = "", owner, { carrier }] = [calledName(call), subjectOf(call), passage];
    if (carrier === "key" && argument.spread === "**") return this.ofKeyword(file, call, "", passage);
    if (passage.outer > 0 && isQueryMethod(call))
      return this.from(file, call, { ...passage, outer: passage.outer - 1 });
    const known = argumentGoesTo(file, call, argument, carrier) ?? fieldOption(file, call, argument);
    const isLookup = owner && /^(get|pop|setdefault|getlist|add_error)$/.test(name) && argument === call.args[0];
    if (isLookup && carrier === "name") return [{ on: "keys", file, owner }];
    if (known) return [known];
    if (PASSES_ON.test(name) && !owner?.kind.startsWith("call")) return this.from(file, call, passage);
    if (owner?.kind === "name" && COLLECTS.test(name)) return this.ofVariable(file, owner, passage);
    if (carrier === "key" && SENDS.test(file.text(call.callee))) return [{ on: "outside" }];
    if (TAKES_PROSE.test(name) || (carrier === "key" && RENDERS.test(name))) return [NOWHERE];
    return this.ofExpression(file, call, argument, passage) ?? [this.lost(file, call, passage)];
  }

  /** Undefined unless the call makes an expression, an index or a constraint. */
  private ofExpression(
    file: PythonFile,
    call: CallNode,
    argument: Argument,
    passage: Passage,
  ): Destination[] | undefined {
    const callee = file.valueOf(call.callee);
    const name = callee instanceof Class ? callee.name : (calledName(call) ?? "");
    if (!HOLDS_PATHS.test(name) && !(callee instanceof Class && callee.ownerOf("resolve_expression"))) return undefined;
    const outer = passage.outer + Number(name === "OuterRef");
    if (passage.carrier === "expression") return this.from(file, call, { ...passage, outer });
    const keyword = argument.name?.text;
    const isPath = keyword
      ? PATH_KEYWORDS.test(keyword) || (name === "Case" && keyword === "default") || name === "JSONObject"
      : !ONE_SUBJECT.test(name) || argument === call.args[0];
    const runs = functionOf(callee);
    const guess = runs || name === "Q" ? `what ${name} does with it is not known` : passage.guess;
    if (passage.carrier !== "name" || HOLDS_TEXT.test(name) || (!isPath && !runs)) return [NOWHERE];
    return this.from(file, call, { carrier: "expression", outer, guess });
  }

  private ofStatement(file: PythonFile, node: Expression, passage: Passage): Destination[] {
    const statement = file.statementsAt(node.start).at(-1);
    if (!statement || /^(if|while|assert|expression|delete)$/.test(statement.kind)) return [];
    const targets = targetsOf(statement);
    if (targets.includes(node)) return [];
    const [target] = targets;
    const isWhole = targets.length === 1 && statement.kind !== "with";
    if (isWhole && target?.kind === "name") {
      if (file.scopeAt(node.start)?.kind !== "class") return this.ofVariable(file, target, passage);
      return [classOption(file, node.start, target.name, passage.carrier, passage.key)];
    }
    if (target?.kind === "attribute" && target.name.text === "admin_order_field")
      return [inModels("option", subjectsAt(file, node.start), true)];
    return [this.lost(file, node, passage)];
  }

  private ofVariable(file: PythonFile, variable: ExpressionOf<"name">, passage: Passage): Destination[] {
    const scope = file.scopeAt(variable.start);
    const found = this.ofName(file, scope, variable.name, passage);
    const isParameter =
      scope?.kind === "function" && scope.definition.parameters.some(({ name }) => name === variable.name);
    const isShared = !scope || (isParameter && found.length === 0);
    // Other modules may use it too, but if it names a field here, it does.
    return isShared && found.every(({ on }) => on === "nothing") ? [this.lost(file, variable, passage)] : found;
  }

  private ofName(file: PythonFile, scope: Statement | undefined, name: string, passage: Passage): Destination[] {
    return this.ofUses(file, file.nodesIn(scope), name, passage);
  }

  private ofUses(file: PythonFile, nodes: readonly Expression[], name: string, passage: Passage): Destination[] {
    return nodes.flatMap((node) => (node.kind === "name" && node.name === name ? this.from(file, node, passage) : []));
  }
}
