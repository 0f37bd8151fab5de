import type { JSX } from "preact";
import { LessonPanel } from "../lessons/LessonPanel.tsx";
import { Veil } from "../shell/Veil.tsx";
import { lab, lesson } from "../state/work.ts";
import { Problems } from "../ui/fields.tsx";
import { JumpTo } from "../ui/JumpTo.tsx";
import { AdviceView } from "./AdviceView.tsx";
import { LabInputs } from "./LabInputs.tsx";
import { Remedies } from "./Remedies.tsx";
import { SweepView } from "./SweepView.tsx";
import { comparison, labProblems, progress, sweep } from "./state.ts";
import { Timeline } from "./Timeline.tsx";

export function Lab(): JSX.Element {
  const [problem] = labProblems.value;
  return (
    <main class="lab">
      <LessonPanel />
      <div class="centre">
        <Progress />
        {!lesson.value && <JumpTo part="left-table">Describe your own tables</JumpTo>}
        <div role="alert">
          {problem && (
            <p class="notice grave">
              {problem.message}
              {comparison.value && " The figures are from the last good run."}
            </p>
          )}
        </div>
        {!comparison.value && !problem && <p class="veil">Starting the skew lab…</p>}
        {comparison.value && (
          <Veil>
            <AdviceView counsel={comparison.value.counsel} />
            <Remedies comparison={comparison.value} />
            <Timeline comparison={comparison.value} />
            {sweep.value && <SweepView sweep={sweep.value} comparison={comparison.value} />}
          </Veil>
        )}
      </div>
      <div class="inputs">
        <Problems.Provider value={labProblems.value}>
          {lab.value && <LabInputs lab={lab.value} />}
        </Problems.Provider>
      </div>
    </main>
  );
}

function Progress(): JSX.Element {
  return (
    <div class="progress">
      {progress.value !== undefined && (
        <label class="busy row">
          Drawing every row's salt <progress class="grows" value={progress.value} />
        </label>
      )}
    </div>
  );
}
