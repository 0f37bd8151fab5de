/** Every remedy's figures, and its rows per task on one scale. */
import type { JSX } from "preact";
import { AsTable } from "../charts/AsTable.tsx";
import { Columns, Legend, largestSize, taskName } from "../charts/loads.tsx";
import { type Comparison, type Figures, otherSide } from "../engine/types.ts";
import { bytes, compact, count, decimal, largest, number } from "../ui/format.ts";

const HEADS = ["Largest task", "Shuffled", "Copies made", "Memory (modelled)", "Result"];

export function Remedies({ comparison }: { comparison: Comparison }): JSX.Element {
  const { remedies, names } = comparison;
  const scale = Math.max(1, largest(remedies.map(({ figures }) => largestSize(figures?.loads))));
  const rows = () =>
    remedies.flatMap(
      ({ name, figures }) =>
        figures?.loads.tasks.map((task) => [
          name,
          taskName(figures.loads, task),
          task.rows.left,
          task.rows.right,
        ]) ?? [],
    );
  return (
    <section id="remedies" aria-label="Remedies">
      <div class="row wraps">
        <h2>Every remedy, on one scale</h2>
        <small>
          {comparison.hasStandIns
            ? "The other keys have made-up names, so the partitions of their rows are modelled."
            : "Every salt is really drawn, so rows and bytes are Spark's own."}
        </small>
      </div>
      <table class="data remedies">
        <thead>
          <tr>
            {["Remedy", "Rows per task", ...HEADS].map((head) => (
              <th scope="col" key={head}>
                {head}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {remedies.map(({ name, detail, figures }) => (
            <tr key={name}>
              <th scope="row">
                {name}
                {figures && <small>{detail}</small>}
              </th>
              {figures ? (
                <td class="chart">
                  <Columns loads={figures.loads} scale={scale} label={name} />
                </td>
              ) : (
                <td colSpan={6} class="note">
                  {detail}
                </td>
              )}
              {figures &&
                cells(comparison, figures).map(([figure, note], i) => (
                  <td key={HEADS[i]} data-head={HEADS[i]}>
                    {figure}
                    <small>{note}</small>
                  </td>
                ))}
            </tr>
          ))}
        </tbody>
      </table>
      <Legend keys={comparison.legend} />
      <AsTable
        label="Rows per task, as a table"
        heads={["Remedy", "Task", names.left, names.right]}
        rows={rows}
      />
    </section>
  );
}

function cells({ side: salted, names }: Comparison, figures: Figures): [JSX.Element | string, string][] {
  const { loads, timeline } = figures;
  const task = loads.tasks[figures.largest];
  const side = loads.broadcast ? otherSide(loads.broadcast) : salted;
  const other = `+ ${compact(task?.rows[otherSide(side)] ?? 0)} of ${names[otherSide(side)]}`;
  const memory = loads.broadcast
    ? timeline.fits
      ? "on each executor"
      : "too much to broadcast"
    : timeline.spilled > 0
      ? `spills ${bytes(timeline.spilled)}`
      : "no spill";
  const verdict =
    figures.extra > 0 ? (
      <b class="problem" title={figures.hazard}>
        wrong
      </b>
    ) : figures.hazard ? (
      <b title={figures.hazard}>correct by luck</b>
    ) : (
      "correct"
    );
  return [
    [
      <b key="rows">{number(task?.rows[side] ?? 0)}</b>,
      `${other}\n${task ? taskName(loads, task) : "none"}, ${decimal(figures.skew)}× the median`,
    ],
    [count(figures.shuffledRows, "row"), bytes(figures.shuffledBytes)],
    [number(figures.copies), loads.broadcast ? "modelled" : loads.rounds > 1 ? "rows read again" : ""],
    [bytes(timeline.memory), memory],
    [verdict, figures.extra > 0 ? `${number(figures.extra)} extra rows` : `${compact(figures.results)} rows`],
  ];
}
