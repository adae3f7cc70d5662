import manual from "../../../docs/rules.md";

interface RuleHelp {
  readonly fullDescription: { readonly text: string };
  readonly help: { readonly text: string; readonly markdown: string };
}

/** A rule's section of the manual, as SARIF holds it. A report is read on other machines, so it can't link to ours. */
export function ruleHelp(id: string): RuleHelp {
  const sections = manual.replaceAll("\r\n", "\n").split(/^##+ /m);
  const markdown = (sections.find((section) => section.startsWith(`${id}\n`)) ?? "").slice(id.length).trim();
  const text = markdown.replaceAll(/^```.*\n?/gm, "").replaceAll("_safe_", "safe");
  const [opening = ""] = text.split("\n\n");
  return { fullDescription: { text: opening.replaceAll("\n", " ") }, help: { text, markdown } };
}
