import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import path from "node:path";
import typescript from "typescript-eslint";

const VENDOR = "Literal[value=/^(sqlite|postgresql|mysql|mariadb|oracle)$/i]";
const NAMED = ":matches([name=/^(vendor|backend)$/], [property.name=/^(vendor|backend)$/])";
const NO_VENDORS = [
  // The `kind` of a scratch engine is no vendor.
  `BinaryExpression[operator=/^[!=]==$/][left.property.name!="kind"] > ${VENDOR}`,
  `SwitchCase > ${VENDOR}`,
  `CallExpression[callee.property.name=/^(includes|has|test)$/] > ${NAMED}.arguments`,
].map((selector) => ({ selector, message: "Ask the dialect for a trait, or add one, in orm/dialects." }));

export default defineConfig(
  { ignores: ["dist/", ".cache/"] },
  js.configs.recommended,
  { files: ["**/*.{mjs,cjs}"], languageOptions: { globals: { process: "readonly" } } },
  {
    files: ["**/*.{ts,tsx}"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: path.dirname(import.meta.dirname) } },
    rules: {
      eqeqeq: "error",
      "max-lines": ["error", 400],
      "no-restricted-exports": ["error", { restrictDefaultExports: { direct: true } }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ["{client,server}/**/*.{ts,tsx}"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["server/**/*.ts"],
    ignores: ["server/src/orm/dialects/**"],
    rules: { "no-restricted-syntax": ["error", ...NO_VENDORS] },
  },
);
