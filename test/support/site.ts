import path from "node:path";
import { ROOT } from "./build";

export const LIBRARY = path.join(ROOT, "examples/library");

/** A virtual environment with the library's requirements. */
export const ENVIRONMENT = process.env.QUERYSIGHT_TEST_ENVIRONMENT ?? path.join(ROOT, ".cache/venv");
