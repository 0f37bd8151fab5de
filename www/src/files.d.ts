/** The build imports JSON files as text, for the engine to read. */
declare module "*.json" {
  const text: string;
  export default text;
}
