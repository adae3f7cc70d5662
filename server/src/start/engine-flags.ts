/** Left alone, V8 lets garbage grow to several times the project's size before it collects. */
const HEAP_GROWTH: Readonly<Record<string, number>> = { lsp: 30, mcp: 15, check: 20 };

/**
 * The evaluator has thousands of warm functions and no hot one. Optimizing them all, each with its callees inlined, takes a third of a
 * command's processor time. The server has idle time for that, and then answers a third sooner. Later versions of V8 have no budget by this name.
 */
function compilerFlags(isServer: boolean): string[] {
  const budget = process.versions.v8.startsWith("11.3.") ? [`--interrupt-budget=${isServer ? 30_000 : 500_000}`] : [];
  return ["--max-inlined-bytecode-size-cumulative=200", ...budget];
}

/** The flags of V8 that suit a command. */
export function engineFlags(command = ""): string[] {
  const growth = Object.hasOwn(HEAP_GROWTH, command) ? [`--heap-growing-percent=${HEAP_GROWTH[command] ?? 0}`] : [];
  return [...growth, ...compilerFlags(command === "lsp")];
}
