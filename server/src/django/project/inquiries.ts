import { FILE_INQUIRIES, type Inquiry, SEARCH_INQUIRIES } from "../../python";
import { REGISTERS } from "../site/install";
import { OTHER_THAN_MODULES } from "./environment";
import { SOURCE_NAMES } from "./paths";
import { LISTS } from "./requirements";
import { EFFECT_INQUIRIES } from "./side-effects";

const ALL = [
  ...FILE_INQUIRIES,
  ...SEARCH_INQUIRIES,
  ...EFFECT_INQUIRIES,
  SOURCE_NAMES,
  LISTS,
  OTHER_THAN_MODULES,
  REGISTERS,
];

/** Every kind of question that a result may rest on. One that is missing here counts as changed. */
export const INQUIRIES: ReadonlyMap<string, Inquiry> = new Map(ALL.map((inquiry) => [inquiry.name, inquiry]));
