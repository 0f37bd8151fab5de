/** Every remedy's tasks on their cores, racing on one clock. */
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { AsTable } from "../charts/AsTable.tsx";
import type { Comparison, Timeline as Model } from "../engine/types.ts";
import { reducedMotion } from "../state/player.ts";
import { bytes, classes, count, duration, largest } from "../ui/format.ts";

const RACE_TIME = 7000;
const STEPS = 1000;
const KEY = { map: "map task", join: "join task", straggler: "straggler", spill: "spill", idle: "idle core" };

export function Timeline({ comparison }: { comparison: Comparison }): JSX.Element {
  const runners = comparison.remedies.flatMap(({ name, figures }) =>
    figures ? [{ name, timeline: figures.timeline }] : [],
  );
  const longest = largest(runners.map(({ timeline }) => timeline.seconds));
  /** How far the clock has run, from 0 to 1. */
  const [clock, setClock] = useState(1);
  const [started, setStarted] = useState<number>();
  useEffect(() => {
    if (started === undefined) return;
    let frame = requestAnimationFrame(function tick() {
      const now = Math.min(1, (performance.now() - started) / RACE_TIME);
      setClock(reducedMotion.peek() ? Math.floor(now * 5) / 5 : now);
      if (now < 1) frame = requestAnimationFrame(tick);
      else setStarted(undefined);
    });
    return () => cancelAnimationFrame(frame);
  }, [started]);
  const scrub = (value: string): void => {
    setStarted(undefined);
    setClock(Number(value) / STEPS);
  };
  const idle = (timeline: Model): string => `${Math.round(100 * timeline.idle)}%`;
  const rows = () =>
    runners.map(({ name, timeline }) => [
      name,
      duration(timeline.seconds),
      idle(timeline),
      bytes(timeline.spilled),
      timeline.bars.some((bar) => bar.straggler) ? "yes" : "no",
    ]);
  return (
    <section id="timeline" aria-label="Timeline">
      <div class="row wraps">
        <h2>The race on {count(runners[0]?.timeline.cores ?? 0, "core")}</h2>
        <small class="grows">Times and spill are modelled.</small>
        <button
          type="button"
          class="primary"
          onClick={() => setStarted(started === undefined ? performance.now() : undefined)}
        >
          {started === undefined ? "Race" : "Pause"}
        </button>
        <input
          type="range"
          aria-label="Clock"
          aria-valuetext={duration(clock * longest)}
          min={0}
          max={STEPS}
          value={clock * STEPS}
          onInput={(event) => scrub(event.currentTarget.value)}
        />
        <span class="counter">{duration(clock * longest)}</span>
      </div>
      {runners.map(({ name, timeline }) => (
        <div class="runner" key={name}>
          <div>
            <b>{name}</b>
            <small>
              {clock * longest < timeline.seconds
                ? "running"
                : timeline.fits
                  ? `${duration(timeline.seconds)}, ${idle(timeline)} idle`
                  : "out of memory"}
            </small>
          </div>
          <div class="track" style={{ clipPath: `inset(0 ${100 * (1 - clock)}% 0 0)` }}>
            <Gantt timeline={timeline} longest={longest} label={name} />
          </div>
        </div>
      ))}
      <ul class="legend gantt-key" aria-label="Timeline key">
        {Object.entries(KEY).map(([kind, label]) => (
          <li key={kind} class={kind}>
            {label}
          </li>
        ))}
      </ul>
      <AsTable
        label="The race, as a table"
        heads={["Remedy", "Time (modelled)", "Cores idle", "Spill (modelled)", "Straggler"]}
        rows={rows}
      />
      <details class="as-table">
        <summary>How time and memory are modelled</summary>
        <ul>
          {comparison.formulas.map((formula) => (
            <li key={formula}>{formula}</li>
          ))}
        </ul>
      </details>
    </section>
  );
}

function Gantt({
  timeline,
  longest,
  label,
}: {
  timeline: Model;
  longest: number;
  label: string;
}): JSX.Element {
  return useMemo(() => {
    const x = (seconds: number): number => (1000 * seconds) / longest;
    return (
      <svg
        class="gantt"
        viewBox={`0 0 1000 ${timeline.cores}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${label}: ${duration(timeline.seconds)}, modelled`}
      >
        <rect class="idle" width={x(timeline.seconds)} height={timeline.cores} />
        {timeline.bars.map(({ core, start, end, kind, spill, straggler }, i) => (
          <g key={i}>
            <rect
              class={classes(kind, straggler && "straggler")}
              x={x(start)}
              y={core + 0.08}
              width={Math.max(0.6, x(end - start) - 1)}
              height={0.84}
            />
            {spill > 0 && (
              <rect class="spill" x={x(end - spill)} y={core + 0.08} width={x(spill)} height={0.84} />
            )}
          </g>
        ))}
      </svg>
    );
  }, [timeline, longest, label]);
}
