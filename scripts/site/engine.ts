/** Compiles the engine and the log reader to WebAssembly. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { config, pkg, readerPkg } from "./config.ts";

const { optimize, build } = config;

export function buildEngine(): void {
  unlessCurrent(pkg, ["src"], () => {
    console.log("\n==> Compiling the engine (a few minutes)");
    compile(".", pkg, optimize["opt-level"], optimize.llvm);
    const wasm = `${pkg}/joinscope_bg.wasm`;
    execFileSync("npx", ["wasm-opt", ...optimize["wasm-opt"], wasm, "-o", wasm], { stdio: "inherit" });
    hideInternalTypes();
    encodeLongStringsAtOnce();
  });
  unlessCurrent(readerPkg, ["log-reader", "src/joblog", "src/message"], () => {
    console.log("\n==> Compiling the log reader");
    compile("log-reader", readerPkg, "3", []);
  });
}

function unlessCurrent(output: string, folders: string[], make: () => void): void {
  const [stamp, sources] = [`${output}/.sources`, fingerprint(folders)];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === sources) return;
  rmSync(output, { recursive: true, force: true });
  make();
  writeFileSync(stamp, sources);
}

function compile(crate: string, output: string, level: string, llvm: string[]): void {
  const env = {
    ...process.env,
    CARGO_TARGET_DIR: resolve("target/engine"),
    CARGO_PROFILE_RELEASE_OPT_LEVEL: level,
    CARGO_PROFILE_RELEASE_LTO: optimize.lto,
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS: String(optimize["codegen-units"]),
    // Panic messages name source files, which must not give away the builder's folders.
    CARGO_ENCODED_RUSTFLAGS: [
      ...registryFolders().map((folder) => `--remap-path-prefix=${folder}=crates`),
      "-Ctarget-feature=+simd128",
      ...llvm.map((flag) => `-Cllvm-args=${flag}`),
    ].join("\x1f"),
  };
  const flags = ["--release", "--mode", "no-install", "--target", build.target, "--out-dir", resolve(output)];
  execFileSync("wasm-pack", ["--quiet", "build", crate, ...flags, "--", "--locked"], {
    stdio: "inherit",
    env,
  });
}

/** The package's types promise only `runJson`. The page reads its own from `internal.d.ts`. */
function hideInternalTypes(): void {
  renameSync(`${pkg}/joinscope.d.ts`, `${pkg}/internal.d.ts`);
  writeFileSync(`${pkg}/joinscope.d.ts`, 'export { default, initSync, runJson } from "./internal.js";\n');
  const manifest: { files: string[] } = JSON.parse(readFileSync(`${pkg}/package.json`, "utf8"));
  manifest.files.push("internal.d.ts", "NOTICES.txt");
  writeFileSync(`${pkg}/package.json`, JSON.stringify(manifest, null, 2));
}

/**
 * wasm-bindgen copies ASCII character by character, which suits short strings, and leaves the rest to the browser's
 * encoder. A whole column is one string, and the encoder copies that more than twice as fast.
 */
function encodeLongStringsAtOnce(): void {
  const [file, test] = [`${pkg}/joinscope.js`, "for (; offset < len"];
  const glue = readFileSync(file, "utf8");
  if (!glue.includes(test)) throw new Error(`wasm-bindgen no longer writes "${test}" in ${file}.`);
  writeFileSync(file, glue.replace(test, `${test} && len < 1000`));
}

function registryFolders(): string[] {
  execFileSync("cargo", ["fetch", "--locked", "--quiet"], { stdio: "inherit" });
  const sources = `${process.env.CARGO_HOME ?? `${homedir()}/.cargo`}/registry/src`;
  return existsSync(sources) ? readdirSync(sources).map((name) => `${sources}/${name}`) : [];
}

function fingerprint(folders: string[]): string {
  const sources = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const files = [...sources.sort(), "Cargo.toml", "Cargo.lock", "wasm-pack.toml", "scripts/site/engine.ts"];
  const hash = createHash("sha256");
  for (const file of files.filter((file) => statSync(file).isFile()))
    hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}
