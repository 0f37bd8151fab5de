import type { JSX } from "preact";

/** Only on a narrow screen, where the columns are stacked and `part` is a long way down. */
export function JumpTo({ part, children }: { part: string; children: string }): JSX.Element {
  return (
    <button type="button" class="jump" onClick={() => document.getElementById(part)?.scrollIntoView()}>
      {children} ↓
    </button>
  );
}
