/** The scripts that set a machine up, with stand-ins for the programs and the releases that they fetch. */
import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { serve } from "../../scripts/site/server.ts";

const here = (name: string) => test.info().outputPath(name);

function program(path: string, script: string) {
  mkdirSync(here(path.replace(/\/[^/]*$/, "")), { recursive: true });
  writeFileSync(here(path), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

async function shell(command: string, env = {}) {
  const script = `set -euo pipefail; . scripts/setup/toolchain.sh; . scripts/setup/testing.sh; ${command}`;
  const all = {
    ...process.env,
    JOINSCOPE_TOOLS: here("tools"),
    PATH: `${here("fake")}:${process.env.PATH}`,
    ...env,
  };
  const {
    stdout,
    stderr,
    code = 0,
  } = await promisify(execFile)("bash", ["--norc", "-c", script], { env: all }).catch((error) => error);
  return { said: stdout + stderr, code };
}

for (const isSound of [true, false]) {
  test(`a published binary is ${isSound ? "used" : "passed over if its checksum is wrong"}`, async () => {
    program("release/wasm-tool-1.0/wasm-tool", "echo wasm-tool 1.0");
    program("fake/cargo", `echo Compiling a hundred crates; touch '${here("compiled")}'`);
    execFileSync("tar", ["-czf", "tool.tar.gz", "wasm-tool-1.0"], { cwd: here("release") });
    const { server, origin } = await serve({ "/": here("release") }, 0);
    const digest = createHash("sha256")
      .update(isSound ? readFileSync(here("release/tool.tar.gz")) : "other")
      .digest("hex");
    const assets = ["x86_64", "aarch64"].flatMap((chip) =>
      ["apple-darwin", "unknown-linux-musl"].map((system) => ({
        name: `wasm-tool-1.0-${chip}-${system}.tar.gz`,
        browser_download_url: `${origin}/tool.tar.gz`,
        digest: `sha256:${digest}`,
      })),
    );
    mkdirSync(here("release/a/b/releases/tags"), { recursive: true });
    writeFileSync(here("release/a/b/releases/tags/v1"), JSON.stringify({ assets }));
    const { said } = await shell("need_tool wasm-tool wasm-tool 1.0 a/b v1", {
      JOINSCOPE_RELEASES: origin,
      no_proxy: "127.0.0.1",
    });
    server.close();
    expect([existsSync(here("tools/bin/wasm-tool")), existsSync(here("compiled"))], said).toEqual([
      isSound,
      !isSound,
    ]);
    expect(said.includes("checksum is wrong")).toBe(!isSound);
    expect(said).not.toContain("hundred crates");
  });
}

test("a tool is compiled from its lock file, and without it only if that fails", async () => {
  for (const [locked, tries] of [
    [0, ["locked"]],
    [1, ["locked", "newest"]],
  ] as const) {
    program("fake/cargo", `case "$*" in *--locked*) echo locked; exit ${locked} ;; esac; echo newest`);
    expect(await shell("cargo_install wasm-tool")).toEqual({ said: `${tries.join("\n")}\n`, code: 0 });
  }
});

test("a step that fails shows what it printed", async () => {
  const { said, code } = await shell("quietly sh -c 'echo the reason; exit 3'");
  expect([code, said.includes("the reason")]).toEqual([1, true]);
});

test("a Python that is too old for Spark is passed over, or named", async () => {
  for (const name of ["python3", "python3.14", "python3.13", "python3.12", "python3.11"])
    program(`fake/${name}`, "exit 1");
  expect((await shell("find_python")).said).toContain("Python 3.11 or newer");
  program("fake/python3.12", "exit 0");
  expect((await shell("find_python")).said.trim()).toBe("python3.12");
});

test("without apt, the driver that suits Chrome is fetched", async () => {
  program("fake/chrome", "echo Google Chrome 151.0.7000.12");
  program("fake/npx", `echo "$*" >'${here("asked")}'; echo '/some where/chromedriver'`);
  const { said } = await shell(
    'have() { [ "$1" = npx ]; }; CHROMIUM=chrome; need_chromedriver; echo "$CHROMEDRIVER"',
  );
  expect(said).toContain("/some where/chromedriver");
  expect(readFileSync(here("asked"), "utf8")).toContain("install chromedriver@151.0.7000 ");
});
