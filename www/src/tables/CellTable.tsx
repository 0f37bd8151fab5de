import type { JSX } from "preact";
import type { Printed } from "../engine/types.ts";
import { Cells } from "./CellText.tsx";

/** A few rows to be read, not edited. */
export function CellTable({ caption, columns, rows }: Printed): JSX.Element {
  return (
    <table class="data">
      <caption>{caption}</caption>
      <thead>
        <tr>
          {columns.map((name, c) => (
            <th scope="col" key={c}>
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells, r) => (
          <tr key={r}>
            <Cells cells={cells} />
          </tr>
        ))}
      </tbody>
    </table>
  );
}
