import type { JSX } from "preact";
import type { Advice, Counsel } from "../engine/types.ts";
import { Code, CopyCode } from "../panels/CodePanel.tsx";

export function AdviceView({ counsel }: { counsel: Counsel }): JSX.Element {
  const [best, ...others] = counsel.advice;
  return (
    <section class="advice" aria-label="Advice">
      <p class="diagnosis" aria-live="polite">
        {counsel.diagnosis}
      </p>
      {best && (
        <div class="best">
          <h2 aria-live="polite">{best.headline}</h2>
          <Reasons advice={best} />
        </div>
      )}
      {others.map((advice) => (
        <details key={advice.kind}>
          <summary>
            {best?.kind === "manyToMany" ? "To share it out:" : "Or:"} <b>{advice.headline}</b>
          </summary>
          <Reasons advice={advice} />
        </details>
      ))}
      {counsel.ruledOut.length > 0 && (
        <details open={best?.kind === "noRemedy"}>
          <summary>Why not the others</summary>
          <ul>
            {counsel.ruledOut.map((reason) => (
              <li key={reason}>{reason}</li>
            ))}
          </ul>
        </details>
      )}
    </section>
  );
}

function Reasons({ advice }: { advice: Advice }): JSX.Element {
  return (
    <div class="reasons">
      <div class="stack">
        {advice.reasons.map((reason) => (
          <p key={reason}>{reason}</p>
        ))}
      </div>
      {advice.code.length > 0 && (
        <div class="snippet">
          <Code lines={advice.code} />
          <CopyCode lines={advice.code} />
        </div>
      )}
    </div>
  );
}
