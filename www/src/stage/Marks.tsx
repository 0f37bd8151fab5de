/** What is drawn around the rows: cursors, the buffer, a match, a transfer, and a selected row's path. */
import type { JSX } from "preact";
import { type Frame, type Lineage, SIDES } from "../engine/types.ts";
import { CHIP_HEIGHT, type Layout, slotCentre } from "./layout.ts";
import { at } from "./Places.tsx";

interface Point {
  x: number;
  y: number;
}

const curve = (a: Point, b: Point): string =>
  `M${a.x} ${a.y}C${(a.x + b.x) / 2} ${a.y} ${(a.x + b.x) / 2} ${b.y} ${b.x} ${b.y}`;

function locate(
  frame: Frame,
  layout: Layout,
  chip: number | undefined,
): (Point & { width: number }) | undefined {
  const spot = frame.spots[chip ?? -1];
  const centre = spot && slotCentre(layout, spot[0], spot[1]);
  return spot && centre && { ...centre, width: layout.lanes.get(spot[0])?.slotWidth ?? 0 };
}

interface Props {
  frame: Frame;
  layout: Layout;
}

export function MarksBehind({
  frame,
  layout,
  lineage,
}: Props & { lineage: Lineage | undefined }): JSX.Element {
  const { buffer, link } = frame.marks;
  const [from, to] = (link ?? []).map((chip) => locate(frame, layout, chip));
  const legs = (lineage?.legs ?? []).map((leg) => leg.map(([lane, slot]) => slotCentre(layout, lane, slot)));
  return (
    <g class="marks">
      {buffer.map((chip) => {
        const spot = locate(frame, layout, chip);
        return (
          spot && (
            <rect
              key={chip}
              class="buffer"
              x={spot.x - spot.width / 2 - 1}
              y={spot.y - layout.slotHeight / 2}
              width={spot.width + 2}
              height={layout.slotHeight}
              rx={5}
            />
          )
        );
      })}
      {from && to && <path key={frame.step} class="link" d={`M${from.x} ${from.y}L${to.x} ${to.y}`} />}
      {legs.map(
        ([a, b], i) =>
          a?.visible &&
          b?.visible && (
            <g key={i} class="leg">
              <path d={curve(a, b)} />
              <circle cx={a.x} cy={a.y} r={4} />
              <circle cx={b.x} cy={b.y} r={4} />
            </g>
          ),
      )}
    </g>
  );
}

export function MarksInFront({ frame, layout }: Props): JSX.Element {
  const { cursors, buffer, transfer } = frame.marks;
  const unit = layout.textScale;
  const half = layout.grain === "chips" ? (CHIP_HEIGHT * layout.scale) / 2 : layout.scale / 2;
  const size = Math.max(6, half * 0.6);
  const buffered = layout.grain === "chips" ? locate(frame, layout, buffer[0]) : undefined;
  const [from, to] = (transfer ?? []).map((place) => layout.places.get(place));
  return (
    <g class="marks">
      {layout.grain === "dots" &&
        frame.marks.focus.map((chip) => {
          const spot = locate(frame, layout, chip);
          return (
            spot && (
              <rect
                key={chip}
                class="ring"
                x={spot.x - half - 1.5}
                y={spot.y - half - 1.5}
                width={2 * half + 2}
                height={2 * half + 2}
                rx={2}
              />
            )
          );
        })}
      {SIDES.map((side) => {
        const spot = locate(frame, layout, cursors[side]);
        const tip = side === "left" ? 1 : -1;
        return (
          spot && (
            <path
              key={side}
              class={`cursor moves ${side}`}
              style={at(spot.x - spot.width / 4, spot.y - tip * (half - size / 2))}
              d={`M0 0l${-size} ${-1.4 * tip * size}h${2 * size}z`}
            />
          )
        );
      })}
      {buffered && (
        <g
          class="tag"
          style={at(buffered.x + buffered.width / 2 - 12 * unit, buffered.y + half + 5 * unit)}
          font-size={10.5 * unit}
        >
          <rect x={-21 * unit} y={-6.5 * unit} width={42 * unit} height={13 * unit} rx={3} />
          <text y={3.5 * unit}>buffer</text>
        </g>
      )}
      {from && to && (
        <Transfer
          key={frame.step}
          from={{ x: from.x > to.x ? from.x : from.x + from.width, y: from.y + from.height - 18 * unit }}
          to={{ x: to.x + to.width, y: to.y + to.height - 18 * unit }}
        />
      )}
    </g>
  );
}

function Transfer({ from, to }: { from: Point; to: Point }): JSX.Element {
  const bulge = Math.max(to.x + 26, (from.x + to.x) / 2);
  return (
    <g class="transfer">
      <path
        d={`M${from.x} ${from.y}C${Math.min(bulge, from.x + 26)} ${from.y} ${bulge} ${to.y} ${to.x + 6} ${to.y}`}
      />
      <path class="head" d={`M${to.x - 2} ${to.y}l10-6v12z`} />
    </g>
  );
}
