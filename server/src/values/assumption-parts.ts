/**
 * Each thing that an answer may take for granted, with what fills it in. `code` is quoted source, and `reason` says why
 * something isn't known. The words are in analysis/report.
 */
export interface AssumptionParts {
  // Python: paths, loops and code that wasn't read
  argumentsKept: [callee: string, reason: string];
  assignedElsewhere: [attribute: string, place: string];
  attributeUnused: [name: string];
  attributesKept: [callee: string];
  cacheIsCold: [];
  callbackUnused: [callee: string, callback: string, reason: string];
  callersArgument: [parameter: string, place: string];
  caseMatches: [subject: string, pattern: string];
  classArgument: [value: string, cls: string];
  classValueKept: [owner: string, attribute: string];
  condition: [code: string, holds: boolean];
  defaultArgument: [parameter: string];
  filterKeepsUnknowns: [call: string];
  firstItem: [target: string, code: string];
  firstPass: [code: string];
  generatorYieldsOnce: [generator: string];
  globalKept: [name: string];
  insertedAtEnd: [index: string];
  keyAbsent: [mapping: string, key: string];
  loopRuns: [code: string, runs: boolean];
  madeElsewhere: [cls: string, place: string];
  notOverridden: [code: string, cls: string, subclass: string];
  notOverriddenByMixin: [mixin: string, code: string];
  notSubclass: [code: string, cls: string, subclass: string];
  nothingRaised: [type: string];
  objectsKept: [reason: string];
  oneItem: [code: string];
  orderIrrelevant: [value: string];
  quietAttribute: [attribute: string];
  reducesOneItem: [call: string];
  removesNothing: [key: string];
  replacesNoKey: [value: string];
  runsAtOnce: [generator: string];
  setOrder: [code: string];
  subclassInstance: [value: string, cls: string];
  transparentDecorator: [decorator: string, name: string];
  tryCompleted: [];
  variablesKept: [subject: string];
  whileFirstPass: [loop: string];
  whileRunsOnce: [loop: string];
  yieldsOnce: [code: string];

  // Django's objects, settings and views
  chosenModel: [model: string, count: number, relation: string, base: string];
  clusterSaved: [relation: string];
  contentTypesKept: [];
  cteVersion: [version: string, followed: number];
  defaultZone: [value: string, zone: string];
  deletionSucceeds: [instance: string];
  emptySpread: [spreads: readonly string[]];
  fetchedList: [cells: string];
  firstPage: [];
  fullPage: [];
  instanceByEvidence: [value: string, model: string, evidence: string];
  isFalse: [value: string];
  isNone: [value: string];
  keyFromUrl: [field: string];
  knownNotNone: [value: string];
  language: [language: string];
  lazyHasType: [];
  lazyUsedOnce: [];
  libraryLeftOut: [library: string, purpose: string];
  libraryVersion: [library: string, version: string, followed: string];
  modelAssigned: [model: string, original: string];
  modelByNames: [value: string, model: string];
  nearestDjango: [version: string, series: string];
  newestAllowedDjango: [series: string];
  newestDjango: [series: string];
  noFilterBackend: [];
  noMoreDefaults: [];
  noMoreUpdateFields: [];
  noOrdering: [value: string];
  noRouter: [];
  noUnreadFields: [model: string];
  notNone: [value: string];
  notPrefetched: [relation: string];
  nothingExcluded: [value: string];
  omittedArgument: [argument: string, what: string];
  oneBatch: [value: string];
  oneItemStandsIn: [items: string];
  oneRelatedObject: [relation: string];
  otherSender: [sender: string, signal: string, model: string];
  ownManager: [value: string, model: string];
  plainValue: [value: string, reason: string];
  psycopg2: [];
  quietInitCommand: [statement: string];
  queryUntouched: [attribute: string];
  querysetUntouched: [callee: string];
  sameCacheKey: [key: string];
  emptyQueryCache: [app: string];
  letIn: [];
  quietWrapper: [];
  quietIterable: [iterable: string];
  quietLinkReceivers: [];
  receiverFollowed: [receiver: string];
  relationLoaded: [instance: string, relation: string];
  rowExists: [model: string];
  savedBefore: [instance: string];
  sentAsInteger: [type: string];
  settingsUntouched: [code: string];
  shownAsStored: [field: string];
  spreadHasNoKey: [spread: string];
  spreadStandsIn: [items: string];
  standInDatabase: [database: string, reason: string];
  standInSettings: [settings: string, reason: string];
  stepLeftOut: [method: string, reason: string];
  todaysFields: [model: string];
  unreadBaseHasNoManager: [base: string, model: string];
  /** Commas part several settings. */
  unreadSetting: [settings: string, reason: string];
  unsetOption: [value: string];
  unsetVariable: [name: string];
  unsetVariables: [first: string, others: number];
  usualArgument: [value: string, meaning: string];
  usualDatabase: [value: string];
  usualDescriptor: [descriptor: string, relation: string];
  usualOverride: [owner: string, method: string];
  usualUpdate: [queryset: string];
  valueNotName: [value: string];
  validatorsPass: [field: string];
  wholeTable: [value: string, model: string];
  zoneNotActivated: [middleware: string, zone: string];

  // The SQL of a query
  arrayAsOne: [value: string];
  basePrefetchLeftOut: [model: string];
  cascadeFindsRows: [];
  fullPageOrLast: [];
  isString: [value: string];
  isTrue: [value: string];
  jsonScalar: [value: string];
  keyExists: [model: string];
  listAsOne: [value: string];
  noMoreColumns: [model: string, reason: string];
  noNoneStored: [];
  noUnreadKeys: [reason: string];
  noneTakenForValue: [value: string];
  notDecimal: [value: string];
  notJsonLiteral: [value: string];
  notLinkedYet: [];
  notProtected: [model: string, field: string, rule: string];
  oldServer: [database: string, version: number, oldest: number];
  oneKey: [value: string];
  oneLinked: [];
  oneRelated: [];
  operandType: [value: string, type: string];
  prefetchEnds: [path: string];
  quietDeleteReceivers: [];
  recentPython: [];
  severalPeers: [];
  sliceHasRows: [bound: string];
  sqliteVersion: [version: number];
  trueFlag: [value: string];
  vendorAsRecorded: [database: string, django: string];

  // A run of a function
  callSendsNothing: [reason: string];
  idsInModelOrder: [];
  lineReached: [];
  lineSkipped: [place: string, reason: string];
  linesSkipped: [places: string];
  packageGuesses: [first: string];
  sampleUser: [];
  emptyCache: [];
  madeUpValue: [name: string, value: string];
  missingFixture: [fixture: string];
  noMigratedRows: [app: string];
  nothingMoreSent: [reason: string];
  nothingRun: [];
  oneRowEach: [];
  outerReference: [value: string];
  settingKept: [setting: string];
  sharedDatabase: [database: string, other: string];
  writesUnseen: [place: string];
}

export type AssumptionTag = keyof AssumptionParts;

/** These are about values and their number, which have no say in what a query's names mean. */
export const ABOUT_VALUES: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>([
  "attributeUnused",
  "attributesKept",
  "clusterSaved",
  "firstPass",
  "generatorYieldsOnce",
  "knownNotNone",
  "nothingRaised",
  "objectsKept",
  "oneItem",
  "oneItemStandsIn",
  "plainValue",
  "sentAsInteger",
  "spreadStandsIn",
  "transparentDecorator",
  "tryCompleted",
  "unsetVariable",
  "unsetVariables",
  "whileFirstPass",
  "whileRunsOnce",
  "yieldsOnce",
  "zoneNotActivated",
]);

/** These are about steps of a queryset that aren't known, and may have sorted it or loaded relations. */
export const ABOUT_STEPS: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>([
  "emptySpread",
  "noFilterBackend",
  "noOrdering",
  "querysetUntouched",
  "stepLeftOut",
  "wholeTable",
  "omittedArgument",
]);
