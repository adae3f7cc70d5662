import { COMPILED_SUITES } from "../conformance/recordings";
import { replay } from "../conformance/replay";

replay(COMPILED_SUITES);
