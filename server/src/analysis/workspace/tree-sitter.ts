import { readFileSync } from "node:fs";
import path from "node:path";
import { compileFunction, createContext, runInContext } from "node:vm";
import type * as TreeSitter from "web-tree-sitter";

type Instantiated = (instance: object, module: object) => void;
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => object;
};

function compiled(file: string): object {
  return new WebAssembly.Module(readFileSync(require.resolve(file)));
}

/**
 * Starts tree-sitter in the middle of a parse, which can't wait. Its start is an async function that has nothing to wait
 * for once it is given its WebAssembly, so it runs in a context whose own queue of promises can be emptied on demand.
 */
export function startTreeSitter(): TreeSitter.Parser {
  const filename = require.resolve("web-tree-sitter");
  const parsingContext = createContext({}, { microtaskMode: "afterEvaluate" });
  const module = { exports: {} };
  const host = { require, process, console, performance, URL, TextDecoder, WebAssembly };
  const scope = { ...host, module, exports: module.exports, __filename: filename, __dirname: path.dirname(filename) };
  const load = compileFunction(readFileSync(filename, "utf8"), Object.keys(scope), { filename, parsingContext });
  Reflect.apply(load, undefined, Object.values(scope));
  const { Language, Parser } = module.exports as typeof TreeSitter;
  const runtime = compiled("web-tree-sitter/web-tree-sitter.wasm");
  void Parser.init({
    instantiateWasm: (imports: object, done: Instantiated) => done(new WebAssembly.Instance(runtime, imports), runtime),
  });
  runInContext("", parsingContext);
  return new Parser().setLanguage(Language.loadSync(compiled("tree-sitter-python/tree-sitter-python.wasm")));
}
