export { asExpression, isExpression, toCondition, toExpr, toOperand } from "./convert";
export { paramOf } from "./parameters";
export { qClass } from "./q";
export { fromExpr } from "./convert";
