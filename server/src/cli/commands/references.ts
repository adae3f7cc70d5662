import { type Command, Option } from "commander";
import type { ReferencesFlags, RenameFlags } from "../references";
import { projectCommand } from "./common";

function fieldCommand(program: Command, name: string, description: string): Command {
  return projectCommand(program, name, description)
    .argument("<field>", "MODEL.FIELD, APP.MODEL.FIELD, or the FILE:LINE:COL of one of its uses")
    .option("--all", "list the unlikely places too")
    .addOption(new Option("--format <name>", "how to print the places").choices(["text", "json"]).default("text"));
}

export function defineReferences(program: Command): void {
  fieldCommand(program, "references", "list the places that use a model's field").action(
    async (field: string, flags: ReferencesFlags) => {
      await (await import("../references")).referencesCommand(field, flags);
    },
  );
  fieldCommand(program, "rename", "rename a model's field where that is certain, and list the places that are not")
    .argument("<name>", "the new name")
    .option("--dry-run", "show the changes, and write nothing")
    .action(async (field: string, name: string, flags: RenameFlags) => {
      await (await import("../references")).renameCommand(field, name, flags);
    });
}
