/** The rows. Each keeps one element for its whole life, and the browser moves it. */
import { Component, type JSX } from "preact";
import type { ChipView, Frame, Look, WalkthroughView } from "../engine/types.ts";
import { classes, clip, largest } from "../ui/format.ts";
import { CHIP_HEIGHT, type Layout, type Request, slotCentre } from "./layout.ts";

const LONGEST_KEY = 10;

/** A table row's number, or the numbers of the rows that a result row joins. */
function caption({ row, from }: ChipView): string {
  if (!from) return String(row.index + 1);
  return [from.left, from.right].map((index) => (index === undefined ? "–" : index + 1)).join("·");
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
export function outline(side: ChipView["row"]["side"], width: number, height: number): string {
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
  const labelled = layout.grain === "chips";
  const scale = labelled ? layout.scale : (layout.scale - 2) / CHIP_HEIGHT;
  return (
    <g class="chips">
      {run.chips.map((chip, id) => {
        const [lane, slot, fate, salt] = frame.spots[id] ?? [0, 0, "hidden"];
        // A row in the buffer has more to do, however often it has been matched.
        const look = frame.marks.buffer.includes(id) ? "live" : fate;
        const centre = slotCentre(layout, lane, slot);
        if (!centre) return null;
        const width = labelled ? widths[chip.row.side ? "row" : "result"] : CHIP_HEIGHT;
        const state = classes(
          !centre.visible && "away",
          focus.has(id) && "focus",
          onPath && (onPath.has(id) ? "on-path" : "off-path"),
        );
        const transform = `translate(${centre.x.toFixed(1)}px,${centre.y.toFixed(1)}px) scale(${scale.toFixed(3)})`;
        const place = run.scene.places[run.scene.lanes[lane]?.place ?? 0]?.title ?? "";
        return <Chip key={id} {...{ id, chip, look, salt, width, labelled, state, transform, place }} />;
      })}
    </g>
  );
}

interface ChipProps {
  id: number;
  chip: ChipView;
  look: Look;
  salt: number | undefined;
  width: number;
  labelled: boolean;
  state: string;
  transform: string;
  place: string;
}

/** A class, so that the hundreds of chips that a step leaves alone are not drawn again. */
class Chip extends Component<ChipProps> {
  override shouldComponentUpdate(next: ChipProps): boolean {
    return (Object.keys(next) as (keyof ChipProps)[]).some((key) => next[key] !== this.props[key]);
  }

  render({ id, chip, look, salt, width, labelled, state, transform, place }: ChipProps): JSX.Element {
    const { side } = chip.row;
    const edge = width / 2;
    const badge = Math.max(15, 7 * String(salt).length + 6);
    return (
      <g
        class={classes(
          "chip",
          "moves",
          side ?? "result",
          `key-${chip.key.colour}`,
          look,
          chip.wrong && "wrong",
          state,
        )}
        style={{ transform }}
        data-chip={id}
        data-in={place}
      >
        <path d={outline(side, width, CHIP_HEIGHT)} />
        {labelled && (
          <text class="key" x={7 - edge + (side === "right" ? 1 : 0)} y={4.6}>
            {clip(chip.key.text, LONGEST_KEY)}
          </text>
        )}
        {labelled && (
          <text class="caption" x={edge - (side === "left" ? 5 : 7)} y={5.5}>
            {caption(chip)}
          </text>
        )}
        {look === "dropped" && <path class="strike" d={`M${-edge - 2} 7L${edge + 2} -7`} />}
        {labelled && (salt !== undefined || chip.wrong) && (
          <g class="badge" transform={`translate(${edge - 4} -11)`}>
            <rect
              x={-badge / 2}
              y={-7}
              width={chip.wrong ? 15 : badge}
              height={14}
              rx={7}
              transform={chip.wrong ? `translate(${badge / 2 - 7.5})` : undefined}
            />
            <text y={3.8}>{chip.wrong ? "!" : salt}</text>
          </g>
        )}
      </g>
    );
  }
}
