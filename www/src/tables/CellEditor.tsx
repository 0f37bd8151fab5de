import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface EditorProps {
  text: string;
  typed: boolean;
  label: string;
  /** With no text, the edit is given up. With `by`, the cursor moves by that many rows and columns. */
  finish(text: string | undefined, by?: [number, number]): void;
}

export function CellEditor({ text, typed, label, finish }: EditorProps): JSX.Element {
  const [input, done] = [useRef<HTMLTextAreaElement>(null), useRef(false)];
  useLayoutEffect(() => {
    input.current?.focus({ preventScroll: true });
    input.current?.setSelectionRange(typed ? text.length : 0, text.length);
  }, []);
  const end: EditorProps["finish"] = (value, by) => {
    if (done.current) return;
    done.current = true;
    finish(value, by);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const back = event.shiftKey ? -1 : 1;
    const sideways: Record<string, [number, number]> = typed
      ? { ArrowLeft: [0, -1], ArrowRight: [0, 1] }
      : {};
    const moves: Record<string, [number, number]> = {
      Enter: [back, 0],
      Tab: [0, back],
      Escape: [0, 0],
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
      ...sideways,
    };
    const by = moves[event.key];
    if (!by || event.isComposing) return;
    event.preventDefault();
    end(event.key === "Escape" ? undefined : input.current?.value, by);
  };
  // A text area, because an input would drop the line breaks of a cell that has them.
  return (
    <textarea
      ref={input}
      rows={1}
      defaultValue={text}
      aria-label={label}
      spellcheck={false}
      autocapitalize="off"
      onKeyDown={onKeyDown}
      onBlur={() => end(input.current?.value)}
    />
  );
}
