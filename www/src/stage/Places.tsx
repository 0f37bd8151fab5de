/** The scene behind the rows: column titles, the boxes of tasks and partitions, and their counts. */
import type { JSX } from "preact";
import type { Frame, Place, WalkthroughView } from "../engine/types.ts";
import { classes, clip, number } from "../ui/format.ts";
import { Gauge, GaugeLegend, gaugeScale } from "./Gauge.tsx";
import type { Box, Layout } from "./layout.ts";

interface Props {
  run: WalkthroughView;
  frame: Frame;
  layout: Layout;
}

export const at = (x: number, y: number): { transform: string } => ({
  transform: `translate(${x.toFixed(1)}px,${y.toFixed(1)}px)`,
});

export function Places({ run, frame, layout }: Props): JSX.Element {
  const { scene } = run;
  const unit = layout.textScale;
  const phase = run.phases[frame.phase];
  const sent = run.phases.find(({ round, kind }) => round === phase?.round && kind === "exchange")?.last ?? 0;
  const broadcast =
    run.phases.findLast(({ round, kind }) => round === phase?.round && kind === "broadcast")?.last ?? 0;
  const moment = { shuffled: frame.step >= sent, broadcast: frame.step >= broadcast };
  return (
    <g font-size={12.5 * unit}>
      {[...layout.columns].map(([id, box]) => {
        const column = scene.columns[id];
        if (!column) return null;
        const thresholds = frame.step > sent ? column.thresholds : undefined;
        const scale = thresholds && gaugeScale(scene, column, thresholds);
        return (
          <g
            key={id}
            class={classes("column", "moves", !box.visible && "away")}
            style={at(box.x, 0)}
            data-column={column.title}
          >
            <text class="column-title" y={15 * unit}>
              {column.title}
            </text>
            {thresholds && scale && (
              <GaugeLegend thresholds={thresholds} scale={scale} y={34 * unit} width={box.width} />
            )}
            {column.places.map((placeId) => {
              const [place, area] = [scene.places[placeId], layout.places.get(placeId)];
              if (!place || !area) return null;
              const straggles =
                place.straggler && moment.shuffled && place.lanes.some((lane) => frame.totals[lane]);
              return (
                <g
                  key={placeId}
                  class={classes(
                    "place",
                    "moves",
                    frame.marks.place === placeId && "current",
                    straggles && "straggler",
                  )}
                  style={at(area.x - box.x, area.y)}
                  data-place={place.title}
                >
                  <rect width={area.width} height={area.height} rx={area.titled ? 7 : 2} />
                  {area.titled && (
                    <Heading
                      place={place}
                      area={area}
                      unit={unit}
                      note={note(place, frame, moment.broadcast)}
                      straggles={straggles}
                    />
                  )}
                  {area.titled &&
                    place.lanes.map((laneId) => {
                      const [lane, slots] = [scene.lanes[laneId], layout.lanes.get(laneId)];
                      if (!lane || !slots) return null;
                      return (
                        <g key={laneId} transform={`translate(${slots.x - area.x} ${slots.y - area.y})`}>
                          {lane.label && (
                            <text class="lane-label" x={3} y={-3 * unit}>
                              {clip(lane.label, Math.floor(slots.width / (6.5 * unit)))}
                            </text>
                          )}
                          {thresholds && scale && lane.pieces.length > 0 && (
                            <Gauge
                              lane={lane}
                              box={slots}
                              thresholds={thresholds}
                              scale={scale}
                              unit={unit}
                              cut={frame.marks.cuts || phase?.kind !== "adapt"}
                            />
                          )}
                        </g>
                      );
                    })}
                </g>
              );
            })}
            {column.empty > 0 && (
              <text class="lane-label" x={6} y={box.height - 10 * unit}>
                and {number(column.empty)} empty
              </text>
            )}
          </g>
        );
      })}
    </g>
  );
}

/** Rows received so far, left plus right, or what a broadcast costs. */
function note(place: Place, frame: Frame, broadcast: boolean): string[] {
  if (place.memory && broadcast) return [`≈ ${place.memory} (modelled)`, ""];
  if (!place.counted) return [""];
  const totals = place.lanes.slice(0, 2).map((lane) => frame.totals[lane] ?? 0);
  const sum = totals.map(number).join(" + ");
  return totals.some(Boolean) ? [`${sum} row${sum === "1" ? "" : "s"}`, sum, ""] : [""];
}

interface HeadingProps {
  place: Place;
  area: Box;
  unit: number;
  /** From the fullest form to the shortest. */
  note: string[];
  straggles: boolean;
}

function Heading({ place, area, unit, note, straggles }: HeadingProps): JSX.Element {
  const room = Math.floor((area.width - 16 * unit) / (6.9 * unit));
  const brief = place.title.replace(/^Partition /, "P");
  const titles = straggles
    ? [`${place.title} · straggler`, `${brief} · straggler`, brief]
    : [place.title, brief];
  const pairs = note.flatMap((text) => titles.map((title) => [title, text] as const));
  const [title, text] = pairs.find(([title, text]) => title.length + text.length + 1 <= room) ?? [
    clip(brief, room),
    "",
  ];
  return (
    <>
      <text class="place-title" x={8 * unit} y={15.5 * unit}>
        {title}
      </text>
      <text class="place-note" x={area.width - 8 * unit} y={15.5 * unit}>
        {text}
      </text>
    </>
  );
}
