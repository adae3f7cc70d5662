export {
  asExpression,
  isExpression,
  sortedKeywords,
  toChild,
  toCondition,
  toExpr,
  toOperand,
  toOrdering,
  toReference,
} from "./convert";
export { paramOf } from "./parameters";
export { expressionClass } from "./base";
export { qClass, qOf } from "./q";
export { fromExpr } from "./show";
