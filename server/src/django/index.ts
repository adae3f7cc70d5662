export type { Django } from "./context";
export { Project, type Reach } from "./project/project";
export { unreadApps } from "./project/apps";
export { withPlainDrive } from "./project/paths";
export { findProjectRoot } from "./project/root";
export type { ModelStatus } from "./models/status";
export { projectStatus, type ProjectStatus } from "./project/status";
export type { ProjectOptions } from "./project/setup";
export { djangoOf } from "./context";
export { isExpression } from "./expressions";
export { classOf, modelOf } from "./models/registry";
export { modelBeyond } from "./views/model-index";
export { subjectOf, userClass } from "./views/subjects";
export { modelNames } from "./models/names";
export { pendingOperation, queriedModel, queryOf } from "./query";
export { leftOutStep, ormRole, type OrmRole } from "./views/roles";
export { isQuerySource } from "./query";

export { type Database, dryDatabase, type Sender } from "./live/database";
export { Session } from "./live/session";
export { fetchNow } from "./query";
export { runTest, type TestMethod, testMethodOf } from "./testing/run";
export { BUILT_IN_FOLDER } from "./built-in-sources";
export { whyUnreadable } from "./project/source-problems";
export { appsWithInitialRows, migratedOrder } from "./testing/migrations";
export { bareMatch } from "./site/bare-routes";
export { routesOf, type SiteRoute, storedValue } from "./site/routes";
export { mishapsOf } from "./site/state";
export {
  NoSuchUser,
  type Request,
  type Response,
  send,
  signIn,
  startedSite,
  VIEW_SCOPE,
  Visit,
  type Visitor,
} from "./site/visit";
export { INQUIRIES } from "./project/inquiries";
export { mayQuoteSecret } from "./project/secret-settings";
