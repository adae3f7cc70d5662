import type { Vendor } from "../connection";
import type { Dialect } from "./dialect";
import { postgresql } from "./postgresql";
import { sqlite } from "./sqlite";

export const DIALECTS: Readonly<Record<Vendor, Dialect>> = { sqlite, postgresql };
