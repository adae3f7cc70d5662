const TEMPLATE = /\.(html?|djhtml)$|[\\/]templates[\\/].*\.(txt|xml|json|md|csv|js|svg|ics|eml|tpl)$/;

/** Whether a file's name is that of a template. */
export const isTemplateFile = (file: string): boolean => TEMPLATE.test(file);

/** The name that a template is likely to be loaded by. Its path has forward slashes. */
export function templateName(file: string): string {
  return file.replace(file.includes("/templates/") ? /^.*\/templates\// : /^.*\//, "");
}
