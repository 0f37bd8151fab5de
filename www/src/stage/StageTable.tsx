/** The stage in words, for a screen reader or a closer look. */
import type { JSX } from "preact";
import { AsTable } from "../charts/AsTable.tsx";
import type { Frame, WalkthroughView } from "../engine/types.ts";
import { count } from "../ui/format.ts";

export function StageTable({ run, frame }: { run: WalkthroughView; frame: Frame }): JSX.Element {
  const describe = (lane: number): string => {
    if (run.detail.kind === "dots") return count(frame.totals[lane] ?? 0, "row");
    const here = frame.spots.flatMap(([at, slot, look, salt], id) =>
      at === lane && look !== "hidden" ? [{ slot, look, salt, chip: run.chips[id] }] : [],
    );
    const words = here
      .sort((a, b) => a.slot - b.slot)
      .map(
        ({ look, salt, chip }) =>
          `${chip?.key.text} (row ${(chip?.row.index ?? 0) + 1}${salt === undefined ? "" : `, salt ${salt}`}${look === "dropped" ? ", dropped" : ""})`,
      );
    return words.join(", ") || "nothing";
  };
  const rows = (): string[][] =>
    (run.phases[frame.phase]?.columns ?? [])
      .flatMap((column) => run.scene.columns[column]?.places ?? [])
      .flatMap((id) => {
        const place = run.scene.places[id];
        return (place?.lanes ?? []).map((lane) => {
          const { label, side } = run.scene.lanes[lane] ?? {};
          return [place?.title ?? "", label ?? (side ? run.names[side] : "result"), describe(lane)];
        });
      });
  return <AsTable label="The stage as a table" heads={["Place", "Rows of", "Holds"]} rows={rows} />;
}
