import { isLongRound, LATER_SUITES } from "../conformance/recordings";
import { replay } from "../conformance/replay";

replay(LATER_SUITES.filter(isLongRound));
