/** The four plans of `explain(True)`, and the physical one as a diagram. */
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { PlanLine, WalkthroughView } from "../engine/types.ts";
import { jump } from "../state/player.ts";
import { cue } from "../state/run.ts";
import { Select } from "../ui/fields.tsx";
import { classes, count } from "../ui/format.ts";
import { Diagram } from "./Diagram.tsx";
import { useLitInView } from "./lit.ts";

export function PlanPanel({ run }: { run: WalkthroughView }): JSX.Element {
  const [shown, setShown] = useState("physical");
  const [chosen, setChosen] = useState<number>();
  const lit = cue.value?.lines ?? [];
  const panel = useRef<HTMLDivElement>(null);
  useLitInView(panel, lit.join() + shown);
  useEffect(() => setChosen(undefined), [run.plan.length]);
  const choose = (index: number): void => {
    setChosen(index === chosen ? undefined : index);
    const step = run.plan[index]?.step;
    if (step !== undefined && index !== chosen) jump(step);
  };
  const logical = run.logicalPlans.find(([title]) => title === shown)?.[1];
  const options: [string, string][] = [
    ...run.logicalPlans.map(([title]): [string, string] => [title, title]),
    ["physical", "Physical Plan"],
    ["diagram", "Physical Plan, as a diagram"],
  ];
  return (
    <div class="stack" ref={panel}>
      <Select aria-label="Which plan" value={shown} options={options} onChange={setShown} />
      {logical && (
        <div class="plan">
          {logical
            .trimEnd()
            .split("\n")
            .slice(0, 2000)
            .map((line, i) => (
              <LogicalLine key={i} line={line} />
            ))}
        </div>
      )}
      {shown === "physical" && (
        <div class="plan">
          {run.plan.map((line, i) => (
            <div key={i}>
              <button
                type="button"
                class={classes("line", lit.includes(i) && "lit")}
                aria-expanded={chosen === i}
                aria-current={lit.includes(i)}
                onClick={() => choose(i)}
              >
                <span class="strokes" aria-hidden="true">
                  {line.indent}
                </span>
                <span class={classes("text", chosen !== i && !lit.includes(i) && "brief")}>
                  {line.parts.map(({ text }) => (text === line.name ? <b key={text}>{text}</b> : text))}
                </span>
              </button>
              {chosen === i && <Meaning line={line} />}
            </div>
          ))}
        </div>
      )}
      {shown === "diagram" && <Diagram lines={run.plan} lit={lit} choose={choose} />}
      {shown === "diagram" && chosen !== undefined && run.plan[chosen] && <Meaning line={run.plan[chosen]} />}
      {!logical && (
        <small>
          {shown === "physical" ? "Rows flow from the bottom up. " : ""}Select an operator to see it work and
          read what its line means.
        </small>
      )}
    </div>
  );
}

function LogicalLine({ line }: { line: string }): JSX.Element {
  const strokes = /^[ :]*[+:]- /.exec(line)?.[0] ?? "";
  return (
    <div class="line">
      <span class="strokes" aria-hidden="true">
        {strokes}
      </span>
      <span class="text">{line.slice(strokes.length)}</span>
    </div>
  );
}

function Meaning({ line }: { line: PlanLine }): JSX.Element {
  return (
    <dl class="meaning">
      {line.parts
        .filter(({ meaning }) => meaning)
        .map(({ text, meaning }, i) => (
          <div key={i}>
            <dt>{text.replace(/^,? /, "")}</dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      {line.rows !== undefined && (
        <div>
          <dt>In this run</dt>
          <dd>It gives {count(line.rows, "row")}.</dd>
        </div>
      )}
    </dl>
  );
}
