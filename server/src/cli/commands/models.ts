import type { Command } from "commander";
import type { ModelsFlags } from "../models";
import { projectCommand } from "./common";

export function defineModels(program: Command): void {
  projectCommand(
    program,
    "models",
    "show the settings, databases and models that were found, and what could not be read",
  )
    .option("--json", "print it all, with each model's fields, as JSON")
    .action(async (flags: ModelsFlags) => {
      await (await import("../models")).modelsCommand(flags);
    });
}
