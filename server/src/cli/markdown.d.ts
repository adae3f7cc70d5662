/** The build puts the file's text into the bundle. */
declare module "*.md" {
  const text: string;
  export = text;
}
