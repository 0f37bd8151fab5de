import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { number } from "../ui/format.ts";
import { Scrolls } from "../ui/Scrolls.tsx";

const PAGE = 200;

interface Props {
  label: string;
  heads: string[];
  /** Called only while the table is open. */
  rows(): (string | number)[][];
}

/** A picture's figures, folded away. */
export function AsTable({ label, heads, rows }: Props): JSX.Element {
  const [shown, setShown] = useState(0);
  const all = shown > 0 ? rows() : [];
  return (
    <details class="as-table" onToggle={(event) => setShown(event.currentTarget.open ? PAGE : 0)}>
      <summary>{label}</summary>
      {shown > 0 && (
        <Scrolls label={label}>
          <table class="data">
            <thead>
              <tr>
                {heads.map((head, c) => (
                  <th scope="col" key={c}>
                    {head}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {all.slice(0, shown).map(([name, ...cells], r) => (
                <tr key={r}>
                  <th scope="row">{name}</th>
                  {cells.map((cell, c) =>
                    typeof cell === "number" ? (
                      <td key={c} class="number">
                        {number(cell)}
                      </td>
                    ) : (
                      <td key={c}>{cell}</td>
                    ),
                  )}
                </tr>
              ))}
            </tbody>
          </table>
          {all.length > shown && (
            <button type="button" onClick={() => setShown(shown + PAGE)}>
              Show more
            </button>
          )}
        </Scrolls>
      )}
    </details>
  );
}
