import { type CodeAction, CodeActionKind, type Diagnostic, DiagnosticSeverity } from "vscode-languageserver";
import { URI } from "vscode-uri";
import { Analysis } from "../analysis";
import type { Finding, Severity } from "../analysis/api";
import { locationOf, rangeOf } from "./positions";

export const SOURCE = "Querysight";

const SEVERITIES: Readonly<Record<Severity, DiagnosticSeverity>> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

export function diagnosticOf(finding: Finding): Diagnostic {
  const { severity, rule, message } = finding;
  const code = { code: rule, codeDescription: { href: Analysis.ruleLink(rule) } };
  const related = finding.related?.map((each) => ({ location: locationOf(each), message: each.message }));
  return {
    range: rangeOf(finding),
    severity: SEVERITIES[severity],
    ...code,
    source: SOURCE,
    message,
    ...(related?.length ? { relatedInformation: related } : {}),
  };
}

export function quickFixes(uri: string, finding: Finding): CodeAction[] {
  // The fix for a line of a template is in its view.
  const uriOf = (file = finding.file): string => (file === finding.file ? uri : URI.file(file).toString());
  return finding.fixes.map(({ title, edits }, index) => ({
    title,
    kind: CodeActionKind.QuickFix,
    diagnostics: [diagnosticOf(finding)],
    isPreferred: index === 0,
    edit: {
      changes: {
        [uriOf(edits[0]?.region.file)]: edits.map(({ region, replacement }) => ({
          range: rangeOf(region),
          newText: replacement,
        })),
      },
    },
  }));
}
