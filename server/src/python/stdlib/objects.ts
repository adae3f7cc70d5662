import { pure } from "../builtins/lifting";
import { Tuple } from "../objects/containers";
import { fn, method, nativeClass, type Members } from "../objects/native";
import { DICT, FUNCTION, GENERATOR, MODULE, NONE_TYPE, PROPERTY } from "../objects/types";
import { BoundMethod, Holder, TypeAlias } from "../objects/value";
import { isBuiltin, isMethod } from "./inspect";

export { copied, copyModule } from "./copy";
export { contextlibModule } from "./contextlib";

export function typesModule(): Members {
  const keep = method((self, call) => {
    for (const entry of call.bind("**")[0]) if (self instanceof Holder) self.attributes.set(...entry);
    return null;
  });
  const builtin = nativeClass("types.BuiltinFunctionType", [], {
    __instancecheck__: pure(({ py, args: [value = null] }) => isBuiltin(py, value)),
  });
  return {
    SimpleNamespace: nativeClass("types.SimpleNamespace", [], { __init__: keep }),
    MappingProxyType: DICT,
    MethodType: nativeClass("types.MethodType", [], {
      __new__: fn((call) => new BoundMethod(...call.shift()[1].bind("function", "instance"))),
      __instancecheck__: pure(({ args: [value = null] }) => isMethod(value)),
    }),
    BuiltinFunctionType: builtin,
    BuiltinMethodType: builtin,
    GeneratorType: GENERATOR,
    LambdaType: FUNCTION,
    GenericAlias: fn(
      ({ args: [origin, index = null] }) => new TypeAlias(origin, index instanceof Tuple ? index.items : [index]),
    ),
    DynamicClassAttribute: PROPERTY,
    FunctionType: FUNCTION,
    ModuleType: MODULE,
    NoneType: NONE_TYPE,
  };
}
