export type { Located } from "./located";
export { Locator } from "./locator";
