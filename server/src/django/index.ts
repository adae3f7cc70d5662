export type { Django } from "./context";
export { Project } from "./project/project";
export { findProjectRoot } from "./project/root";
export type { ModelStatus } from "./models/status";
export { projectStatus, type ProjectStatus } from "./project/status";
export type { ProjectOptions } from "./project/setup";
export { djangoOf } from "./context";
export { pendingOperation } from "./query";
export { ormRole, type OrmRole } from "./views/roles";
