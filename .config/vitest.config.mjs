import path from "node:path";
import { fileURLToPath, URL } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL("..", import.meta.url));
/** For the tests and for each Node that they start, so that a limit which fails to hold fails its test. */
const HEAP_CAP = "--max-old-space-size=512";

export default defineConfig({
  root,
  test: {
    include: ["test/**/*.test.ts"],
    // It only catches a hang. The largest tests take half a minute on two busy cores.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    execArgv: [HEAP_CAP],
    // No test may lean on what another has cached. The tests of the caches turn them on, each in a folder of its own.
    env: { NODE_OPTIONS: HEAP_CAP, XDG_CACHE_HOME: path.join(root, ".cache"), QUERYSIGHT_NO_CACHE: "1" },
  },
});
