/** The tables that the benchmark reads and edits. */
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** 35,549 rows of nine columns and 54 of four, or `times` as many of the first. */
export function csvPair(folder: string | undefined, times: number): [string, string] {
  const code = (n: number): string => String.fromCharCode(65 + (n % 26), 65 + Math.floor(n / 26));
  const made = (i: number): string =>
    `${i},${1 + (i % 12)},${1 + (i % 28)},${1977 + (i % 26)},${i % 24},${i % 47 === 0 ? "" : code(i % 3 === 0 ? 0 : (i * i) % 48)},${"MF"[i % 2]},${i % 60},${i % 200}`;
  const [surveys, species] = folder
    ? [readFileSync(`${folder}/surveys.csv`, "utf8"), readFileSync(`${folder}/species.csv`, "utf8")]
    : [
        [
          "record_id,month,day,year,plot_id,species_id,sex,hindfoot_length,weight",
          ...range(35_549).map(made),
        ].join("\n"),
        [
          "species_id,genus,species,taxa",
          ...range(54).map((n) => `${code(n)},Genus${n},species${n},Rodent`),
        ].join("\n"),
      ];
  const firstRow = surveys.indexOf("\n") + 1;
  return [surveys.slice(0, firstRow) + `${surveys.slice(firstRow).trimEnd()}\n`.repeat(times), species];
}

/** A link to a skewed join of this many rows to six. */
export function linkWith(rows: number, phase: string): string {
  const keys = ["IN", "US", "IN", "FR", "IN", "DE", "IN", "BR", "IN", "JP"];
  const columns = (other: string) => [
    { name: "k", type: "string" },
    { name: other, type: "int" },
  ];
  const scenario = {
    version: 1,
    left: {
      name: "orders",
      slices: 3,
      columns: columns("amount"),
      rows: range(rows).map((i) => [keys[i % 10], i]),
    },
    right: { name: "lookup", columns: columns("code"), rows: [...new Set(keys)].map((key, i) => [key, i]) },
    join: { type: "inner", on: [["k", "k"]] },
    conf: { "spark.sql.shuffle.partitions": "4" },
  };
  const workspace = { version: 1, scenario, view: "walkthrough", position: { phase, offset: 0 } };
  return `#v1.${deflateSync(JSON.stringify(workspace)).toString("base64url")}`;
}
