import type { DataKind } from "../../server/src/protocol";

export const DATA_CHOICES: readonly { readonly value: DataKind; readonly label: string; readonly detail: string }[] = [
  { value: "auto", label: "Automatic", detail: "The project's fixtures where they hold the model, else sample data" },
  { value: "sample", label: "Sample data", detail: "Made up from the models, and shaped by the query" },
  { value: "fixtures", label: "Fixtures", detail: "The rows of the fixture files that you choose" },
  {
    value: "snapshot",
    label: "SQLite snapshot",
    detail: "A copy of the project's SQLite file, which is never written",
  },
  { value: "server", label: "PostgreSQL server", detail: "Your server's own tables, read-only" },
  { value: "empty", label: "Empty tables", detail: "No rows" },
];
