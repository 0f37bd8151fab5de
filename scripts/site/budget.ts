import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { config, site } from "./config.ts";

/** In units of 1,000 bytes, at gzip's usual level. */
export function gzippedKb(files: string[]): number {
  return files.reduce((sum, file) => sum + gzipSync(readFileSync(`${site}/${file}`)).length, 0) / 1000;
}

export function enforceBudget(firstView: string[]): void {
  const [size, budget] = [gzippedKb(firstView), config.budget["first-view-kb"]];
  console.log(
    `\n${site}/ is ready. The first view downloads ${size.toFixed(1)} KB gzipped, of a budget of ${budget}.`,
  );
  if (size > budget) {
    for (const file of firstView) console.error(`  ${gzippedKb([file]).toFixed(1).padStart(6)} KB  ${file}`);
    console.error("error: that is over the budget in wasm-pack.toml.");
    process.exit(1);
  }
}
