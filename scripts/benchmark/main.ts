/** Prints the benchmark table. Every measurement has a fresh browser profile. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chromium, type Page } from "@playwright/test";
import { buildSync } from "esbuild";
import { gzippedKb } from "../site/budget.ts";
import { args, executablePath } from "../site/chromium.ts";
import { config, site } from "../site/config.ts";
import { serve } from "../site/server.ts";
import { commandMemory } from "./command.ts";
import { csvPair, engineersLink, eventLog, linkWith } from "./data.ts";
import type { InPage } from "./in-page.ts";
import type { InWorkers, Timed } from "./in-workers.ts";
import { type Pair, QUERY_NAMES, query, saltedJoin } from "./queries.ts";

const SCRATCH = "target/benchmark";
mkdirSync(SCRATCH, { recursive: true });
buildSync({
  entryPoints: ["scripts/benchmark/in-page.ts", "scripts/benchmark/in-workers.ts"],
  bundle: true,
  outdir: SCRATCH,
});
writeFileSync(`${SCRATCH}/index.html`, '<!doctype html><script src="in-workers.js"></script>');
const { server, origin } = await serve(
  {
    "/site/": site,
    "/blank/": SCRATCH,
    "/duckdb/": "scripts/benchmark/node_modules/@duckdb/duckdb-wasm/dist",
  },
  0,
);
const browser = await chromium.launch({ executablePath, args });

async function inFreshProfile<T>(work: (page: Page) => Promise<T>): Promise<T> {
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 } });
  const page = await context.newPage();
  // A new window starts processes of its own, which would compete with what is measured.
  await page.waitForTimeout(2000);
  return work(page).finally(() => context.close());
}

const call = <T>(page: Page, name: string, arg?: unknown): Promise<T> =>
  page.evaluate(`measurements.${name}(${JSON.stringify(arg) ?? ""})`);
const downloaded = new Set<string>();

function onPage(name: keyof InPage, link = ""): Promise<number[]> {
  return inFreshProfile(async (page) => {
    await page.addInitScript({ path: `${SCRATCH}/in-page.js` });
    if (!link)
      page.on("request", (request) => downloaded.add(request.url().split("/site/")[1] || "index.html"));
    await page.goto(`${origin}/site/${link}`);
    await page.waitForSelector(".stage .subject, .advice", { state: "attached" });
    await page.waitForTimeout(1000);
    return call(page, name);
  });
}

function inWorkers<K extends keyof InWorkers>(
  name: K,
  ...arg: Parameters<InWorkers[K]>
): ReturnType<InWorkers[K]> {
  return inFreshProfile(async (page) => {
    await page.goto(`${origin}/blank/`);
    return call(page, name, arg[0]);
  }) as ReturnType<InWorkers[K]>;
}

const quantile = (times: number[], share: number): number =>
  times.toSorted((a, b) => a - b)[Math.floor(share * (times.length - 1))] ?? 0;
const median = (times: number[]): number => quantile(times, 0.5);
const ms = (times: number[]): string => `${median(times).toFixed(median(times) < 100 ? 1 : 0)} ms`;
const spread = (times: number[]): string =>
  `${ms(times)} (9 in 10 within ${quantile(times, 0.9).toFixed(0)})`;
const megabytes = ({ memory }: { memory: number }): string => `${(memory / 2 ** 20).toFixed(1)} MB`;
const ratio = (a: number[], b: number[]): number => median(a) / median(b);
const row = (work: string, target: string, measured: string, met: boolean): void =>
  console.log(`| ${work} | ${target} | ${measured} | ${met ? "yes" : "no"} |`);

function versus(work: string, times: number, ours: number[], theirs: number[], range = ""): void {
  row(
    work,
    times === 1 ? "as fast as DuckDB-Wasm" : `${times}× faster than DuckDB-Wasm`,
    `${ms(ours)} against ${ms(theirs)}: ${ratio(theirs, ours).toFixed(1)}×${range}`,
    ratio(theirs, ours) >= times,
  );
}

/**
 * A shared machine can change its speed by half within seconds, which one pair of measurements would take for a difference
 * between the engines. So this prints the middle one of fifteen pairs, with the range of them all.
 */
async function inRounds(
  work: string,
  times: number,
  ours: () => Promise<Timed>,
  theirs: () => Promise<Timed>,
): Promise<Timed> {
  const rounds: { own: Timed; other: Timed; gain: number }[] = [];
  while (rounds.length < 15) {
    const [own, other] = [await ours(), await theirs()];
    if (own.rows !== other.rows) throw new Error(`Joinscope gave ${own.rows} rows, and DuckDB ${other.rows}`);
    rounds.push({ own, other, gain: ratio(other.times, own.times) });
  }
  const gains = rounds.map(({ gain }) => gain);
  const { own, other } = rounds[gains.indexOf(median(gains))] as (typeof rounds)[number];
  const [least, most] = [0, 1].map((share) => quantile(gains, share).toFixed(1));
  versus(work, times, own.times, other.times, ` (${least} to ${most})`);
  return own;
}

function tenfold(work: string, small: number[], large: number[], most = 12): void {
  row(
    `Ten times: ${work}`,
    `at most ${most}× the time`,
    `${ms(large)}: ${ratio(large, small).toFixed(1)}×`,
    ratio(large, small) <= most,
  );
}

console.log(`Chromium ${browser.version()}, no GPU, ${cpus().length} cores of ${cpus()[0]?.model}\n`);
console.log("| Work | Target | Measured | Met |\n|---|---|---|---|");
const index = readFileSync(`${site}/index.html`, "utf8");
const [starts, duckdbStarts]: [number[], number[]] = [[], []];
for (let i = 0; i < 7; i++) {
  starts.push(...(await onPage("start")));
  duckdbStarts.push(await inWorkers("duckdbStart"));
}
for (const [work, budget, files] of [
  [
    "The opening picture, gzipped",
    config.budget["opening-kb"],
    [...downloaded].filter(
      (file) => file === "index.html" || (!file.endsWith(".wasm") && index.includes(`href="${file}"`)),
    ),
  ],
  ["The whole page, gzipped", config.budget["everything-kb"], [...downloaded]],
] as const) {
  const kb = gzippedKb([...files]);
  row(work, `at most ${budget} KB`, `${kb.toFixed(0)} KB in ${files.length} files`, kb <= budget);
}
versus("Start to first result", 4, starts, duckdbStarts);

const edits = await onPage("edits", linkWith(50, "sort"));
row("Edit to redrawn stage, 50 rows", "16 ms", spread(edits), median(edits) <= 16);
const [fps = 0] = await onPage("framesPerSecond", linkWith(200, "exchange"));
row("Playing 200 rows", "60 frames a second", fps.toFixed(1), fps >= 59.5);
const jumps = await onPage("jumps", linkWith(200, "scan"));
row("Jumping to any step, 200 rows", "16 ms", spread(jumps), median(jumps) <= 16);

const fleet = await inRounds(
  "Salted fleet example, rows per task",
  10,
  () => inWorkers("fleet", 5_000_000),
  () => inWorkers("duckdbFleet"),
);
const changes = await onPage("labChanges", engineersLink());
const [expected = [], exact = []] = [0, 1].map((which) => changes.filter((_, i) => i % 2 === which));
row("Lab of 1.47 billion rows: expected figures", "200 ms", spread(expected), median(expected) <= 200);
row("The same: all exact figures", "4,000 ms", spread(exact), median(exact) <= 4000);
const files = csvPair(process.argv[2], 1);
const csv = await inRounds(
  "Read and join 35,549 × 54 rows of CSV",
  2,
  () => inWorkers("csv", files),
  () => inWorkers("duckdbCsv", files),
);

async function queries(
  work: string,
  times: number,
  rows: number,
  make: (rows: number) => Pair,
): Promise<Timed> {
  const million = `${rows / 1e6} million rows`;
  const ours = await inRounds(
    `${work}, ${million}`,
    times,
    () => inWorkers("query", make(rows).scenario),
    () => inWorkers("duckdbQuery", make(rows).duckdb),
  );
  const tenth = await inWorkers("query", make(rows / 10).scenario);
  tenfold(`${work.toLowerCase()}, ${million}`, tenth.times, ours.times, 13);
  return ours;
}

const salted = await queries("A salted join and its count", 1.5, 10_000_000, saltedJoin);
row("Wasm memory, that salted join", "at most 150 MB", megabytes(salted), salted.memory <= 150 * 2 ** 20);
for (const name of QUERY_NAMES) await queries(name, 1, 1_000_000, (rows) => query(name, rows));

tenfold("edit, 500 rows", edits, await onPage("edits", linkWith(500, "sort")));
tenfold("jump, 2,000 rows", jumps, await onPage("jumps", linkWith(2000, "scan")));
const largeFleet = await inWorkers("fleet", 50_000_000);
tenfold("fleet, 50 million rows", fleet.times, largeFleet.times);
const largeCsv = await inWorkers("csv", csvPair(process.argv[2], 10));
tenfold("CSV, 355,490 rows", csv.times, largeCsv.times);
row(
  "Wasm memory, 355,490 rows of CSV",
  "at most 100 MB",
  megabytes(largeCsv),
  largeCsv.memory <= 100 * 2 ** 20,
);
const command = commandMemory(csvPair(process.argv[2], 10), SCRATCH);
row(
  "Memory of `joinscope join` on them",
  "at most 60 MB",
  megabytes({ memory: command }),
  command <= 60 * 2 ** 20,
);
row(
  "Wasm memory, fleet example",
  "under 64 MB, and no more at ten times",
  `${megabytes(fleet)}, and ${megabytes(largeFleet)}`,
  fleet.memory < 64 * 2 ** 20 && largeFleet.memory <= fleet.memory,
);

const log = eventLog(process.argv[2]);
writeFileSync(`${SCRATCH}/log.zstd`, log);
const [unpacked, read] = [
  await inWorkers("log", ["unpack", "log.zstd"]),
  await inWorkers("log", ["read", "log.zstd"]),
];
row(
  `Read an event log of ${(unpacked.rows / 1e6).toFixed(0)} MB`,
  "at most 2× the time to decompress it",
  `${ms(read.times)} against ${ms(unpacked.times)}: ${ratio(read.times, unpacked.times).toFixed(1)}×`,
  ratio(read.times, unpacked.times) <= 2,
);
writeFileSync(`${SCRATCH}/long.zstd`, Buffer.concat(Array(Math.ceil(2 ** 30 / unpacked.rows)).fill(log)));
const long = await inWorkers("log", ["read", "long.zstd"]);
row(
  "Wasm memory, that log repeated to 1 GB",
  "under 150 MB",
  `${megabytes(long)}, in ${ms(long.times)}`,
  long.memory < 150 * 2 ** 20,
);

await browser.close();
server.close();
