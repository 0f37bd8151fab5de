import type { ComponentChildren, JSX } from "preact";
import { useContext, useEffect, useRef } from "preact/hooks";
import { Problems } from "./fields.tsx";

interface Props {
  id?: string;
  title: string;
  note?: string;
  /** The fields inside. It opens when one of them has a problem. */
  fields: RegExp;
  children: ComponentChildren;
}

export function Fold({ id, title, note, fields, children }: Props): JSX.Element {
  const details = useRef<HTMLDetailsElement>(null);
  const hasProblem = useContext(Problems).some((problem) => fields.test(problem.field));
  useEffect(() => {
    if (hasProblem && details.current) details.current.open = true;
  }, [hasProblem]);
  return (
    <details class="fold" id={id} ref={details}>
      <summary>
        {title} <small>{note}</small>
      </summary>
      <div class="fields">{children}</div>
    </details>
  );
}
