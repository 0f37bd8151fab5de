/** The licences of all that is bundled into the site, read from the packages themselves. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";

interface Library {
  name: string;
  version: string;
  license: string;
  folder: string;
}

export function notices(): string {
  const byText = new Map<string, string[]>();
  for (const { name, version, license, folder } of [...crates(), ...packages()]) {
    const files = readdirSync(folder, { withFileTypes: true })
      .filter((file) => file.isFile() && /^(licen[cs]e|notice|copying)/i.test(file.name))
      .map((file) => file.name);
    // Where there is a choice of licence, Joinscope takes MIT.
    const chosen = license.includes("AND") ? [] : files.filter((file) => /mit/i.test(file));
    const texts = (chosen.length > 0 ? chosen : files).map((file) =>
      readFileSync(`${folder}/${file}`, "utf8").trim(),
    );
    const text = texts.join("\n\n") || `Licensed under ${license}. The package has no licence file.`;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version} (${license})`]);
  }
  const sections = [...byText].map(([text, names]) => `${names.join("\n")}\n\n${text}`);
  const rust =
    "The engine also holds parts of Rust's standard library (MIT OR Apache-2.0),\nCopyright (c) The Rust Project Contributors, under the MIT terms above.";
  return `${[`Joinscope\n\n${readFileSync("LICENSE", "utf8").trim()}`, rust, ...sections].join(`\n\n${"-".repeat(72)}\n\n`)}\n`;
}

function crates(): Library[] {
  const cargo = (...args: string[]): string =>
    execFileSync("cargo", [...args, "--locked"], { encoding: "utf8", maxBuffer: 1 << 26 });
  const target = "wasm32-unknown-unknown";
  const linked = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const metadata: { packages: (Library & { manifest_path: string; source: string | null })[] } = JSON.parse(
    cargo("metadata", "--format-version", "1", "--filter-platform", target),
  );
  return metadata.packages
    .filter((crate) => crate.source !== null && `\n${linked}`.includes(`\n${crate.name} v${crate.version}`))
    .map((crate) => ({ ...crate, folder: dirname(crate.manifest_path) }));
}

function packages(): Library[] {
  const lock: { packages: Record<string, Library & { dev?: boolean; optional?: boolean }> } = JSON.parse(
    readFileSync("package-lock.json", "utf8"),
  );
  return Object.entries(lock.packages)
    .filter(([folder, entry]) => folder !== "" && !entry.dev && !entry.optional)
    .map(([folder, entry]) => ({ ...entry, name: folder.replace("node_modules/", ""), folder }));
}
