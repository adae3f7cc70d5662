declare module "sql.js" {
  // eslint-disable-next-line no-restricted-exports -- the package's own shape
  export default function initialise(options: object): Promise<unknown>;
}
