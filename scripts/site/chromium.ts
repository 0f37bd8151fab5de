/** How the tests and the benchmark start Chromium. `scripts/setup/testing.sh` finds it. */
import { execFileSync } from "node:child_process";

export const executablePath: string =
  process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

/** These keep it from calling home, so that it behaves the same with no network. */
export const args: string[] = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
