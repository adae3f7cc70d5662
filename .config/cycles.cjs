const { options } = require("./layers.cjs");

// This is a run of its own, without the imports of types. dependency-cruiser looks at only one cycle through each
// import, so among those a harmless cycle could hide a real one.
module.exports = {
  forbidden: [
    { name: "no-cycles-at-run-time", severity: "error", from: { path: "^(client|server)/" }, to: { circular: true } },
  ],
  options: { ...options, tsPreCompilationDeps: false },
};
