export type { Django } from "./context";
export { Project } from "./project/project";
export { findProjectRoot } from "./project/root";
export type { ProjectOptions } from "./project/setup";
