import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Span } from "../engine/types.ts";

/** A term's meaning opens under its paragraph. On paper it is always open. */
export function Prose({ prose, onPaper }: { prose: Span[][]; onPaper?: boolean }): JSX.Element {
  const [opened, setOpened] = useState<string>();
  const span = ({ text, code, meaning }: Span, i: number): JSX.Element | string => {
    if (code) return <code key={i}>{text}</code>;
    if (!meaning || onPaper) return text;
    return (
      <button
        type="button"
        key={i}
        class="term"
        aria-expanded={opened === text}
        title={meaning}
        onClick={() => setOpened(opened === text ? undefined : text)}
      >
        {text}
      </button>
    );
  };
  return (
    <>
      {prose.map((spans, i) => (
        <div key={i}>
          <p>{spans.map(span)}</p>
          <div aria-live="polite">
            {spans
              .filter(({ text, meaning }) => meaning && (onPaper || text === opened))
              .map(({ text, meaning }) => (
                <p class="definition" key={text}>
                  <b>{text}:</b> {meaning}
                </p>
              ))}
          </div>
        </div>
      ))}
    </>
  );
}
