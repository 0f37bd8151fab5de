/** AQE's view of a partition: its map blocks end to end, against the median and both thresholds. */
import type { JSX } from "preact";
import type { Column, Lane, Scene, Thresholds } from "../engine/types.ts";
import { bytes, decimal, largest } from "../ui/format.ts";
import type { LaneBox } from "./layout.ts";

const sizeOf = (lane: Lane): number => lane.pieces.flat().reduce((a, b) => a + b, 0);

/** The bytes at a gauge's right end. A threshold far above every partition is left off the scale. */
export function gaugeScale(scene: Scene, column: Column, { relative, absolute }: Thresholds): number {
  const lanes = column.places.flatMap((place) => scene.places[place]?.lanes ?? []);
  const most = largest(lanes.map((lane) => sizeOf(scene.lanes[lane] as Lane)));
  return (
    1.04 *
    largest([1, most, ...[relative.left, relative.right, absolute].filter((limit) => limit < 3 * most)])
  );
}

interface Props {
  lane: Lane;
  box: LaneBox;
  thresholds: Thresholds;
  scale: number;
  unit: number;
  cut: boolean;
}

export function Gauge({ lane, box, thresholds, scale, unit, cut }: Props): JSX.Element {
  const width = box.width - 52 * unit;
  const x = (size: number): number => (size / scale) * width;
  const side = lane.side ?? "left";
  const limits = {
    median: thresholds.median[side],
    relative: thresholds.relative[side],
    absolute: thresholds.absolute,
  };
  // With many blocks, only the pieces are drawn.
  const pieces =
    lane.pieces.flat().length > 60
      ? lane.pieces.map((blocks) => [blocks.reduce((a, b) => a + b)])
      : lane.pieces;
  let end = 0;
  return (
    <g class="gauge" transform={`translate(3 ${box.height + 3 * unit})`}>
      {pieces.map((blocks, piece) => (
        <g key={piece}>
          {blocks.map((size, block) => {
            end += size;
            return (
              <rect key={block} x={x(end - size)} width={Math.max(1, x(size) - 1.5)} height={8 * unit} />
            );
          })}
          {cut && piece < pieces.length - 1 && (
            <path class="cut" d={`M${x(end) - 5} ${-4 * unit}h8l-4 6zM${x(end) - 5} ${12 * unit}h8l-4-6z`} />
          )}
        </g>
      ))}
      {Object.entries(limits).map(
        ([name, limit]) =>
          limit <= scale && (
            <path key={name} class={`limit ${name}`} d={`M${x(limit)} ${-3 * unit}v${14 * unit}`} />
          ),
      )}
      <text class="place-note" x={box.width - 6} y={8.5 * unit} font-size={11 * unit}>
        {bytes(sizeOf(lane))}
      </text>
    </g>
  );
}

export function GaugeLegend({
  thresholds,
  scale,
  y,
  width,
}: {
  thresholds: Thresholds;
  scale: number;
  y: number;
  width: number;
}): JSX.Element {
  const entries = {
    median: "median",
    relative: `${decimal(thresholds.factor)} × median`,
    absolute: `${bytes(thresholds.absolute)}${thresholds.absolute > scale ? " (far off)" : " threshold"}`,
  };
  const letter = Math.min(y / 5.4, width / (Object.values(entries).join("").length + 9));
  let x = 2;
  return (
    <g class="gauge" font-size={letter * 1.8}>
      {Object.entries(entries).map(([name, label]) => {
        const left = x;
        x += (label.length + 3) * letter;
        return (
          <g key={name}>
            <path class={`limit ${name}`} d={`M${left} ${y + 3}v-14`} />
            <text class="legend" x={left + letter} y={y}>
              {label}
            </text>
          </g>
        );
      })}
    </g>
  );
}
