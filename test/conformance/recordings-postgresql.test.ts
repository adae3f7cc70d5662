import { SUITES } from "./recordings";
import { replay } from "./replay";

replay(SUITES.filter(({ vendor }) => vendor === "postgresql"));
