/** Prints the `webdriver.json` for `wasm-pack test`. */
import { args, executablePath } from "./chromium.ts";

// Chromium does not start as root with its sandbox on.
const sandbox = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
console.log(
  JSON.stringify({ "goog:chromeOptions": { binary: executablePath, args: [...args, ...sandbox] } }),
);
