/** Playing, and moving by step or by phase. */
import { computed, signal } from "@preact/signals";
import { cue, currentStep, goTo, lastStep, run } from "./run.ts";

export const SPEEDS = [0.5, 1, 2, 4, 8];
export const playing = signal(false);
export const speed = signal(1);

const stillness = matchMedia("(prefers-reduced-motion: reduce)");
export const reducedMotion = signal(stillness.matches);
stillness.addEventListener("change", () => {
  reducedMotion.value = stillness.matches;
});

/** A lesson plays only as far as its answer, and briskly. */
const reveal = signal<{ until: number; pace: number } | undefined>(undefined);

/** How long a row takes to move, in milliseconds. */
export const travelTime = computed(() => {
  const base = run.value?.detail.kind === "dots" ? 1400 : 650;
  return reducedMotion.value
    ? 0
    : Math.min(base / speed.value, reveal.value?.pace ?? Number.POSITIVE_INFINITY);
});

let timer: ReturnType<typeof setTimeout> | undefined;

/** A sentence unlike the one before it gets time to be read. A repetition goes by faster. */
function dwell(sentence: string, previous: string): number {
  const known = new Set(previous.split(/\W+/));
  const fresh = sentence.split(/\W+/).filter((word) => !known.has(word)).length;
  return (Math.max(travelTime.peek() * speed.peek(), 650) + 250 + 130 * fresh) / speed.peek();
}

async function advance(): Promise<void> {
  const previous = cue.peek()?.frame.sentence ?? "";
  await goTo(currentStep() + 1);
  clearTimeout(timer);
  if (currentStep() >= Math.min(lastStep.peek(), reveal.peek()?.until ?? Number.POSITIVE_INFINITY)) pause();
  if (playing.peek())
    timer = setTimeout(advance, reveal.peek()?.pace ?? dwell(cue.peek()?.frame.sentence ?? "", previous));
}

export function pause(): void {
  playing.value = false;
  reveal.value = undefined;
  clearTimeout(timer);
}

export async function play(): Promise<void> {
  playing.value = true;
  if (currentStep() < lastStep.peek()) return advance();
  await goTo(0);
  timer = setTimeout(advance, 900 / speed.peek());
}

export function playTo(until: number): void {
  if (currentStep() >= until) return;
  reveal.value = { until, pace: Math.min(900, Math.max(200, 6000 / (until - currentStep()))) };
  playing.value = true;
  timer = setTimeout(advance, 500);
}

export function togglePlay(): void {
  if (playing.peek()) pause();
  else play();
}

export function jump(step: number): void {
  pause();
  goTo(step);
}

export function stepBy(steps: number): void {
  jump(currentStep() + steps);
}

/** To the end of the next or the previous phase, so that each press shows one whole phase happen. */
export function phaseBy(direction: 1 | -1): void {
  const ends = [0, ...(run.peek()?.phases ?? []).map((phase) => phase.last)];
  const now = currentStep();
  jump((direction > 0 ? ends.find((end) => end > now) : ends.findLast((end) => end < now)) ?? now);
}

export function speedBy(direction: 1 | -1): void {
  speed.value = SPEEDS[SPEEDS.indexOf(speed.peek()) + direction] ?? speed.peek();
}
