/** Left alone, V8 lets garbage grow to several times the project's size before it collects. */
const HEAP_GROWTH: Readonly<Record<string, number>> = { lsp: 15, mcp: 15, check: 20 };

/**
 * The evaluator has thousands of warm functions and no hot one. Optimizing them all, each with its callees inlined, takes a third of a
 * command's processor time. Later versions of V8 have no budget by this name.
 */
function calmerCompiler(): string[] {
  const budget = process.versions.v8.startsWith("11.3.") ? ["--interrupt-budget=500000"] : [];
  return ["--max-inlined-bytecode-size-cumulative=200", ...budget];
}

/** The flags of V8 that suit a command. */
export function engineFlags(command = ""): string[] {
  const growth = Object.hasOwn(HEAP_GROWTH, command) ? [`--heap-growing-percent=${HEAP_GROWTH[command] ?? 0}`] : [];
  return [...growth, ...calmerCompiler()];
}
