// npm runs this in a clone when it installs from a git URL. With `--global` it leaves out the clone's own packages.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath, URL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

if (!existsSync(path.join(root, "node_modules/esbuild"))) {
  if (process.env.npm_config_global === "true" && process.env.npm_config_install_links !== "true") {
    process.stderr.write("Add --install-links. Without it, npm installs a link to a clone that it then deletes.\n");
    process.exit(1);
  }
  const flags = "--global=false --location=project --prefix . --include=dev --ignore-scripts --no-audit --no-fund";
  execSync(`npm ci ${flags}`, { cwd: root, stdio: ["ignore", process.stderr, process.stderr] });
}
await import("./build.mjs");
