/** All that a front end sees of the analysis: the class `Analysis`, and the plain data that it takes and gives. */
const FACADE = ["analysis/index.ts", "analysis/api.ts"];

/** Each folder of server/src, and the other folders that it may import. */
const MAY_IMPORT = {
  values: [],
  python: ["values"],
  orm: ["values"],
  django: ["python", "orm", "values"],
  scratch: ["orm", "values"],
  analysis: ["django", "scratch", "python", "orm", "values"],
  // It runs before the code cache is in use, so it stays small.
  start: ["scratch/cache-folder.ts"],
  lsp: [...FACADE, "protocol.ts"],
  // The `lsp` command starts the server through its entry point.
  cli: [...FACADE, "lsp/main.ts"],
};

const rule = (name, from, to) => ({ name, severity: "error", from: { path: from }, to });

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([layer, allowed]) =>
      rule(`${layer}-imports`, `^server/src/${layer}/`, {
        path: "^(server|client|test)/",
        pathNot: `^server/src/(${[layer, ...allowed].join("|")})(/|$)`,
      }),
    ),
    rule("protocol-knows-only-plain-data", "^server/src/protocol.ts$", {
      path: "^server/",
      pathNot: "^server/src/analysis/api.ts$",
    }),
    rule("client-knows-only-the-protocol", "^client/", {
      path: "^(server|test)/",
      pathNot: "^server/src/protocol.ts$",
    }),
    rule("evaluator-and-compiler-do-no-io", "^server/src/(values|python|orm|django)/", {
      dependencyTypes: ["core"],
      path: "^(fs|child_process|worker_threads|net|https?|dns|dgram|vm)(/|$)",
    }),
    rule("drivers-stay-in-scratch", "^(client|server/src/(?!scratch/))", { path: "better-sqlite3|sql\\.js|pglite" }),
    rule("lsp-types-stay-in-lsp", "^server/src/(?!lsp/|protocol.ts)", { path: "vscode-" }),
    rule("imports-resolve", "^(client|server)/", { couldNotResolve: true, pathNot: "^vscode$" }),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
