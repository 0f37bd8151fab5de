/** The rows. Each keeps one element for its whole life, and the browser moves it. */
import { Component, type JSX } from "preact";
import type { ChipView, Frame, WalkthroughView } from "../engine/types.ts";
import { classes, clip, largest } from "../ui/format.ts";
import { CHIP_HEIGHT, type Layout, type Request, slotCentre } from "./layout.ts";

const LONGEST_KEY = 10;

/** A table row's number, or the numbers of the rows that a result row joins. */
function caption({ row, from }: ChipView): string {
  if (!from) return String(row.index + 1);
  return [from.left, from.right].map((index) => (index === undefined ? "–" : index + 1)).join("&");
}

export function chipWidths(chips: ChipView[]): Request["chipWidths"] {
  const letters = (text: string): number =>
    [...clip(text, LONGEST_KEY)].reduce(
      (sum, char) =>
        sum +
        (char > "\u2e7f"
          ? 14
          : /[MWmw]/.test(char)
            ? 12.5
            : /[Iijl.,:\-ft ]/.test(char)
              ? 4.8
              : /[A-Z]/.test(char)
                ? 9.4
                : 8),
      0,
    );
  const widest = (isResult: boolean): number =>
    largest(
      chips
        .filter((chip) => (chip.row.side === undefined) === isResult)
        .map((chip) => letters(chip.key.text) + 5.8 * caption(chip).length),
    );
  return { row: Math.max(44, 18 + widest(false)), result: Math.max(44, 18 + widest(true)) };
}

/** Left rows are square, right rows round, and a result row is half of each. */
function outline(side: ChipView["row"]["side"], width: number, height: number): string {
  const [left, right] = [
    side === "right" ? height / 2 : height / 10,
    side === "left" ? height / 10 : height / 2,
  ];
  const corner = (radius: number, x: number, y: number): string =>
    `a${radius} ${radius} 0 0 1 ${x * radius} ${y * radius}`;
  const top = width - left - right;
  return `M${left - width / 2} ${-height / 2}h${top}${corner(right, 1, 1)}v${height - 2 * right}${corner(right, -1, 1)}h${-top}${corner(left, -1, -1)}v${2 * left - height}${corner(left, 1, -1)}z`;
}

interface Props {
  run: WalkthroughView;
  frame: Frame;
  layout: Layout;
  widths: Request["chipWidths"];
  onPath: Set<number> | undefined;
}

export function Chips({ run, frame, layout, widths, onPath }: Props): JSX.Element {
  const focus = new Set(frame.marks.focus);
  return (
    <g class="chips">
      {run.chips.map((chip, id) => {
        const [lane, slot, fate, salt] = frame.spots[id] ?? [0, 0, "hidden"];
        const centre = slotCentre(layout, lane, slot);
        if (!centre) return null;
        const { side } = chip.row;
        // A row in the buffer has more to do, however often it has been matched.
        const look = frame.marks.buffer.includes(id) ? "live" : fate;
        const path = onPath && (onPath.has(id) ? "on-path" : "off-path");
        const state = classes(
          side ?? "result",
          `key-${chip.key.colour}`,
          look,
          chip.wrong && "wrong",
          !centre.visible && "away",
          focus.has(id) && "focus",
          path,
        );
        return (
          <Chip
            key={id}
            side={side}
            text={chip.key.text}
            caption={caption(chip)}
            badge={chip.wrong ? "!" : salt?.toString()}
            struck={look === "dropped"}
            width={widths[side ? "row" : "result"]}
            state={state}
            transform={`translate(${centre.x.toFixed(1)}px,${centre.y.toFixed(1)}px) scale(${layout.scale.toFixed(3)})`}
            place={run.scene.places[run.scene.lanes[lane]?.place ?? 0]?.title ?? ""}
          />
        );
      })}
    </g>
  );
}

interface ChipProps {
  side: ChipView["row"]["side"];
  text: string;
  caption: string;
  badge: string | undefined;
  struck: boolean;
  width: number;
  state: string;
  transform: string;
  place: string;
}

/** A class, so that the many chips that a step or an edit leaves alone are not drawn again. */
class Chip extends Component<ChipProps> {
  override shouldComponentUpdate(next: ChipProps): boolean {
    return (Object.keys(next) as (keyof ChipProps)[]).some((key) => next[key] !== this.props[key]);
  }

  render({ side, text, caption, badge, struck, width, state, transform, place }: ChipProps): JSX.Element {
    const edge = width / 2;
    const badgeWidth = Math.max(15, 7 * (badge?.length ?? 0) + 6);
    return (
      <g class={`chip moves ${state}`} style={{ transform }} data-in={place}>
        <path d={outline(side, width, CHIP_HEIGHT)} />
        <text class="key" x={(side === "right" ? 8 : 7) - edge} y={4.6}>
          {clip(text, LONGEST_KEY)}
        </text>
        <text class="caption" x={edge - (side === "left" ? 5 : 7)} y={5.5}>
          {caption}
        </text>
        {struck && <path class="strike" d={`M${-edge - 2} 7L${edge + 2} -7`} />}
        {badge && (
          <g class="badge" transform={`translate(${edge - 4} -11)`}>
            <rect x={-badgeWidth / 2} y={-7} width={badgeWidth} height={14} rx={7} />
            <text y={3.8}>{badge}</text>
          </g>
        )}
      </g>
    );
  }
}
