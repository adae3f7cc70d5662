import { Files } from "../../workspace/files";
import { Revision } from "../git";
import { OldFiles } from "../old-files";

/** The working tree with the editor's unsaved texts, or a commit. It is plain data, which a thread can be given. */
export type Version = { readonly edits: Map<string, string> } | { readonly commit: string };

export function filesOf(root: string, version: Version): Files {
  return "edits" in version ? new Files(version.edits) : new OldFiles(new Revision(root, version.commit));
}
