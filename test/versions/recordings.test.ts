import { isLongRound, LATER_SUITES } from "../conformance/recordings";
import { replay } from "../conformance/replay";

replay(LATER_SUITES.filter((suite) => !isLongRound(suite)));
