import { site } from "./config.ts";
import { serve } from "./server.ts";

const folders = { "/": site };
const wanted = process.argv[2];
// The browser keeps saved work by address, so the usual port is tried first.
const { origin } = await serve(folders, Number(wanted ?? 8642)).catch((error: Error) => {
  if (wanted === undefined) return serve(folders, 0);
  console.error(`error: cannot serve on port ${wanted}: ${error.message}`);
  process.exit(1);
});
console.log(`\nOpen ${origin}/ in your browser. Press Ctrl+C to stop.`);
