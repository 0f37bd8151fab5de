import type { JSX } from "preact";
import type { WalkthroughView } from "../engine/types.ts";
import { type Panel, panel } from "../state/shell.ts";
import { CodePanel } from "./CodePanel.tsx";
import { PlanPanel } from "./PlanPanel.tsx";
import { WhyPanel } from "./WhyPanel.tsx";

const PANELS = { plan: ["Plan", PlanPanel], code: ["Code", CodePanel], why: ["Why", WhyPanel] } as const;
const NAMES = Object.keys(PANELS) as Panel[];

export function Panels({ run }: { run: WalkthroughView }): JSX.Element {
  const Content = PANELS[panel.value][1];
  const onKeyDown = (event: KeyboardEvent): void => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    panel.value = NAMES.at((NAMES.indexOf(panel.value) + by) % NAMES.length) ?? "plan";
    document.getElementById(`tab-${panel.value}`)?.focus();
  };
  return (
    <div class="panels">
      <div role="tablist" aria-label="About this join" onKeyDown={onKeyDown}>
        {NAMES.map((name) => (
          <button
            type="button"
            role="tab"
            key={name}
            id={`tab-${name}`}
            aria-selected={panel.value === name}
            tabIndex={panel.value === name ? 0 : -1}
            onClick={() => {
              panel.value = name;
            }}
          >
            {PANELS[name][0]}
          </button>
        ))}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it. */}
      <div role="tabpanel" tabIndex={0} aria-labelledby={`tab-${panel.value}`}>
        <Content run={run} />
      </div>
    </div>
  );
}
