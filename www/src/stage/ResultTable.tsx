/** The result so far. Its rows are fetched as they come into view. */

import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { stage } from "../engine/client.ts";
import type { ResultRow, WalkthroughView } from "../engine/types.ts";
import { jump } from "../state/player.ts";
import { lastStep, selection, toggleSelection } from "../state/run.ts";
import { activity } from "../state/shell.ts";
import { CellTable } from "../tables/CellTable.tsx";
import { Cells } from "../tables/CellText.tsx";
import { classes, count, number } from "../ui/format.ts";
import { useRowWindow } from "../ui/hooks.ts";
import { Scrolls } from "../ui/Scrolls.tsx";

const MOST_SHOWN = 16;

export function ResultTable({ run, made }: { run: WalkthroughView; made: number }): JSX.Element {
  const scroller = useRef<HTMLElement>(null);
  const shown = Math.min(made, MOST_SHOWN);
  const { first, slack, onScroll } = useRowWindow(scroller, made, shown);
  const [fetched, setFetched] = useState<{ first: number; rows: ResultRow[] }>({ first: 0, rows: [] });
  useEffect(() => {
    // If the engine has died, the run that follows its restart fetches them again.
    stage.call("resultRows", first, MOST_SHOWN).then(
      (rows) => setFetched({ first, rows }),
      () => {},
    );
  }, [run, first]);
  const onPath = new Set(selection.value?.lineage.rows.filter((row) => !row.side).map((row) => row.index));
  const total =
    activity.value === "reading" ? count(made, "row") : `${number(made)} of ${count(run.results, "row")}`;
  return (
    <section class="result" aria-label="Result">
      <div class="row">
        <h2>Result</h2>
        <small>{made < run.results ? `${total} so far` : count(made, "row")}</small>
        {made < run.results && (
          <button type="button" class="quiet" onClick={() => jump(lastStep.value)}>
            Show all
          </button>
        )}
      </div>
      <Scrolls
        class="grid"
        element={scroller}
        label="Result rows"
        onScroll={onScroll}
        style={{ "--rows": shown }}
      >
        <table aria-rowcount={made + 1}>
          <thead>
            <tr aria-rowindex={1}>
              <th scope="col">
                <span class="unseen">Row</span>
              </th>
              {run.columns.map((name, i) => (
                <th scope="col" key={i}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {fetched.rows.slice(0, shown).map(({ cells, colour, wrong }, i) => {
              const index = fetched.first + i;
              return (
                <tr
                  key={i}
                  aria-rowindex={index + 2}
                  class={classes(onPath.has(index) && "on-path", wrong && "wrong")}
                >
                  <th scope="row" class={`key-${colour}`}>
                    <button
                      type="button"
                      aria-label={`Follow result row ${index + 1}${wrong ? ", extra" : ""}`}
                      onClick={() => toggleSelection({ side: undefined, index })}
                    >
                      {number(index + 1)}
                      {wrong && " extra"}
                    </button>
                  </th>
                  <Cells cells={cells} />
                </tr>
              );
            })}
          </tbody>
        </table>
        <div style={{ height: `${slack}px` }} />
      </Scrolls>
      {run.missing.length > 0 && (
        <CellTable
          caption="The unsalted join also has these rows, which salting lost"
          columns={run.columns}
          rows={run.missing}
        />
      )}
    </section>
  );
}
