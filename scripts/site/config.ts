import { readFileSync } from "node:fs";
import { parse } from "smol-toml";

export type Engine = "small" | "full";

interface Config {
  build: { target: string; "out-dir": string; "site-dir": string };
  optimize: {
    "opt-level": Record<Engine, string>;
    lto: string;
    "codegen-units": number;
    "wasm-opt": string[];
  };
  budget: { "first-view-kb": number };
}

export const config = parse(readFileSync("wasm-pack.toml", "utf8")) as unknown as Config;
export const pkg: string = config.build["out-dir"];
/** The full engine is the npm package. The small engine is in a folder inside it, and is not packed. */
export const engineFolders: Record<Engine, string> = { full: pkg, small: `${pkg}/small` };
export const site: string = config.build["site-dir"];
