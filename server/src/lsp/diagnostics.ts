import { type CodeAction, CodeActionKind, type Diagnostic, DiagnosticSeverity } from "vscode-languageserver";
import type { Finding } from "../analysis/answers";
import { rangeOf } from "./positions";

export const SOURCE = "Querysight";

const SEVERITIES: Readonly<Record<Finding["severity"], DiagnosticSeverity>> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

export function diagnosticOf(finding: Finding): Diagnostic {
  const { severity, rule, message } = finding;
  return { range: rangeOf(finding), severity: SEVERITIES[severity], code: rule, source: SOURCE, message };
}

export function quickFixes(uri: string, finding: Finding): CodeAction[] {
  return finding.fixes.map(({ title, region, replacement }, index) => ({
    title,
    kind: CodeActionKind.QuickFix,
    diagnostics: [diagnosticOf(finding)],
    isPreferred: index === 0,
    edit: { changes: { [uri]: [{ range: rangeOf(region), newText: replacement }] } },
  }));
}
