import type { JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Frame, WalkthroughView } from "../engine/types.ts";
import { travelTime } from "../state/player.ts";
import { select, selection, toggleSelection } from "../state/run.ts";
import { useSize } from "../ui/hooks.ts";
import { Chips, chipWidths } from "./Chips.tsx";
import { Dots } from "./Dots.tsx";
import { chipAt, columnsOf, layOut } from "./layout.ts";
import { MarksBehind, MarksInFront } from "./Marks.tsx";
import { Places } from "./Places.tsx";

/** On a narrower stage, a selected row's path is not worth shrinking every column for. */
const WIDE_ENOUGH_FOR_ALL = 560;

export function Stage({ run, frame }: { run: WalkthroughView; frame: Frame }): JSX.Element {
  const scroller = useRef<HTMLElement>(null);
  const { width, height } = useSize(scroller);
  const lineage = selection.value?.lineage;
  const { round = 0, columns = [] } = run.phases[frame.phase] ?? {};
  const inView = lineage && width >= WIDE_ENOUGH_FOR_ALL ? columnsOf(run.scene, round) : columns;
  const dots = run.detail.kind === "dots";
  const widths = useMemo(() => chipWidths(run.chips), [run]);
  const layout = useMemo(
    () =>
      width > 0
        ? layOut({ scene: run.scene, round, inView, dots, chipWidths: widths, width, height })
        : undefined,
    [run, round, inView.join(), width, height],
  );
  const onPath = useMemo(() => lineage && new Set(lineage.chips), [lineage]);

  const current = layout?.places.get(frame.marks.place ?? -1);
  useEffect(() => {
    const element = scroller.current;
    if (!element || !current || !layout || layout.height <= height) return;
    const top = Math.min(
      Math.max(element.scrollTop, current.y + current.height + 8 - height),
      current.y - 28,
    );
    element.scrollTo({ top, behavior: travelTime.peek() > 0 ? "smooth" : "instant" });
  }, [current]);

  const onClick = (event: MouseEvent): void => {
    const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
    const row =
      layout && run.chips[chipAt(layout, frame.spots, event.clientX - left, event.clientY - top)]?.row;
    if (row) toggleSelection(row);
    else select(undefined);
  };
  const scrolls = layout !== undefined && layout.height > height;
  return (
    <section
      class="stage"
      ref={scroller}
      aria-label="Stage"
      tabIndex={scrolls ? 0 : undefined}
      data-grain={layout?.grain}
      data-step={frame.step}
      style={{ "--travel": `${travelTime.value}ms` }}
    >
      {layout && (
        // biome-ignore lint/a11y/useKeyWithClickEvents: the keyboard selects rows in their tables.
        <svg
          role="img"
          aria-label={`${run.phases[frame.phase]?.name}. The table below says what is where.`}
          width={width}
          height={Math.max(height, Math.ceil(layout.height))}
          onClick={onClick}
        >
          <Places run={run} frame={frame} layout={layout} />
          <MarksBehind frame={frame} layout={layout} lineage={lineage} />
          {layout.grain === "chips" && (
            <Chips run={run} frame={frame} layout={layout} widths={widths} onPath={onPath} />
          )}
          <MarksInFront frame={frame} layout={layout} />
        </svg>
      )}
      {layout?.grain === "dots" && (
        <Dots run={run} step={frame.step} layout={layout} width={width} selected={lineage?.chips} />
      )}
    </section>
  );
}
