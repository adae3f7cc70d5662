import type { Interpreter } from "../interpreter";

/** Whether code is run with every value known: it is traced, or it is imported for a request that will be. */
export const isExact = (py: Interpreter): boolean => py.tracer !== undefined || py.modules.readsThrough;
