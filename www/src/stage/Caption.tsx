/** What stands between the stage and the player: the step's sentence, and a selected row's story. */
import type { JSX } from "preact";
import { largestSize } from "../charts/loads.tsx";
import type { Frame, WalkthroughView } from "../engine/types.ts";
import { jump, play } from "../state/player.ts";
import { goToPosition, lastStep, select, selection } from "../state/run.ts";
import { lesson, patchScenario, START } from "../state/work.ts";
import { classes, number } from "../ui/format.ts";
import { IconButton } from "../ui/Icon.tsx";

export async function playSalted(): Promise<void> {
  patchScenario({ salt: { enabled: true } });
  await goToPosition(START);
  play();
}

export function saltWouldMend({ salted, plainLoads, saltedLoads }: WalkthroughView): boolean {
  const straggles = plainLoads?.tasks.some((task) => task.straggler) === true;
  return (
    !salted && straggles && saltedLoads !== undefined && largestSize(saltedLoads) < largestSize(plainLoads)
  );
}

export function Caption({ run, frame }: { run: WalkthroughView; frame: Frame }): JSX.Element {
  const [plain, salted] = [run.plainLoads, run.saltedLoads].map(largestSize);
  const atEnd = frame.step === lastStep.value && !lesson.value;
  return (
    <div class="caption-area">
      <p class="sentence" aria-live="polite" aria-atomic="true">
        {frame.sentence}
      </p>
      {frame.marks.formula && <p class="formula">{frame.marks.formula}</p>}
      {frame.step === 0 && (
        <p class="hint">Press Play, or step with the arrow keys. Select any row to follow it.</p>
      )}
      {run.phases[frame.phase]?.kind === "result" && run.detail.kind !== "dots" && run.results > 0 && (
        <p class="hint">
          A label such as 2&3 means row 2 of {run.names.left} with row 3 of {run.names.right}.
        </p>
      )}
      {run.detail.kind === "dots" && run.detail.stride > 1 && (
        <p class="hint">One dot stands for {number(run.detail.stride)} rows.</p>
      )}
      {atEnd && saltWouldMend(run) && (
        <button type="button" onClick={playSalted}>
          See how salting mends it
        </button>
      )}
      {atEnd && run.salted && (
        <p class="hint">
          The largest task has {number(salted ?? 0)} rows with salt, and {number(plain ?? 0)} without.
        </p>
      )}
    </div>
  );
}

export function Story({ step }: { step: number }): JSX.Element {
  const lineage = selection.value?.lineage;
  return (
    <div role="status">
      {lineage && (
        <div class="story">
          <p>
            <b>{lineage.title}.</b> {lineage.verdict}
          </p>
          <IconButton icon="close" label="Stop following this row" onClick={() => select(undefined)} />
          <ol>
            {lineage.hops.map((hop) => (
              <li key={`${hop.step} ${hop.text}`}>
                <button
                  type="button"
                  class={classes("quiet", hop.step === step && "current")}
                  onClick={() => jump(hop.step)}
                >
                  {hop.text}
                </button>
              </li>
            ))}
          </ol>
        </div>
      )}
    </div>
  );
}
