import path from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  root: path.dirname(import.meta.dirname),
  test: { include: ["test/**/*.test.ts"], testTimeout: 60_000, hookTimeout: 300_000 },
});
