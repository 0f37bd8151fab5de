import type { JSX } from "preact";
import type { Frame, WalkthroughView } from "../engine/types.ts";
import { jump, phaseBy, playing, SPEEDS, speed, stepBy, togglePlay } from "../state/player.ts";
import { lastStep } from "../state/run.ts";
import { Select } from "../ui/fields.tsx";
import { classes, range } from "../ui/format.ts";
import { Icon, IconButton } from "../ui/Icon.tsx";

interface Props {
  run: WalkthroughView;
  frame: Frame;
}

export function PhaseBar({ run, frame }: Props): JSX.Element {
  const current = run.phases[frame.phase];
  const rounds = (run.phases.at(-1)?.round ?? 0) + 1;
  const toRound = (round: string): void =>
    jump(run.phases.find((phase) => phase.round === Number(round))?.first ?? 0);
  return (
    <nav class="phases" aria-label="Phases">
      {rounds > 1 && (
        <Select
          aria-label="Round"
          value={String(current?.round)}
          options={range(rounds).map((round) => [String(round), `Round ${round + 1} of ${rounds}`])}
          onChange={toRound}
        />
      )}
      <ol>
        {run.phases
          .filter((phase) => phase.round === current?.round || phase.kind === "result")
          .map((phase) => (
            <li key={phase.kind}>
              <button
                type="button"
                class={classes("quiet", phase.last < frame.step && "past")}
                aria-current={phase === current ? "step" : undefined}
                onClick={() => jump(phase.first)}
              >
                {phase.name}
              </button>
            </li>
          ))}
      </ol>
    </nav>
  );
}

export function Player({ run, frame }: Props): JSX.Element {
  const [atStart, atEnd] = [frame.step === 0, frame.step === lastStep.value];
  const text = `Step ${frame.step} of ${lastStep.value}, ${run.phases[frame.phase]?.name}`;
  return (
    <fieldset class="player" aria-label="Player">
      <IconButton icon="start" label="To the start" spent={atStart} onClick={() => jump(0)} />
      <IconButton icon="previousPhase" label="Back one phase" spent={atStart} onClick={() => phaseBy(-1)} />
      <IconButton icon="previous" label="Back one step" spent={atStart} onClick={() => stepBy(-1)} />
      <button type="button" class="primary play" onClick={togglePlay}>
        <Icon name={playing.value ? "pause" : "play"} />
        {playing.value ? "Pause" : atEnd ? "Replay" : "Play"}
      </button>
      <IconButton icon="next" label="Forward one step" spent={atEnd} onClick={() => stepBy(1)} />
      <IconButton icon="nextPhase" label="Forward one phase" spent={atEnd} onClick={() => phaseBy(1)} />
      <input
        type="range"
        aria-label="Step"
        aria-valuetext={text}
        min={0}
        max={lastStep.value}
        value={frame.step}
        onInput={(event) => jump(Number(event.currentTarget.value))}
      />
      <span class="counter" aria-hidden="true">
        {frame.step}/{lastStep.value}
      </span>
      <Select
        aria-label="Speed"
        value={String(speed.value)}
        options={SPEEDS.map((times) => [String(times), `${times}×`])}
        onChange={(times) => {
          speed.value = Number(times);
        }}
      />
    </fieldset>
  );
}
