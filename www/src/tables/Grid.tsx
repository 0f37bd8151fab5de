/** A small spreadsheet. Only the rows in view are drawn, so a table may have millions. */
import type { Signal } from "@preact/signals";
import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Side, Type } from "../engine/types.ts";
import { complain } from "../state/messages.ts";
import { problems, run, selection, toggleSelection } from "../state/run.ts";
import { edit, scenario, setSheet } from "../state/work.ts";
import { Select } from "../ui/fields.tsx";
import { classes, number, range } from "../ui/format.ts";
import { useRowWindow } from "../ui/hooks.ts";
import { Icon } from "../ui/Icon.tsx";
import { CellEditor } from "./CellEditor.tsx";
import { CellText } from "./CellText.tsx";
import { type Cell, cellAt, rowCount } from "./cells.ts";
import { copied, paste } from "./clipboard.tsx";
import { blockOf, type Cursor, clamped, contains, moved } from "./cursor.ts";
import { isKey, withBlock, withName, withRows, withType } from "./edits.ts";

export const TYPES: [Type, string][] = (["string", "int", "bigint", "double", "boolean", "date"] as const).map((type) => [type, type]);

interface Props {
  side: Side;
  cursor: Signal<Cursor>;
  mostShown: number;
}

export function fill(side: Side, cursor: Cursor, cell: Cell): void {
  const { top, left, rows, columns } = blockOf(cursor);
  if (top >= 0) setSheet(side, withBlock(scenario.peek()[side], top, left, Array(rows).fill(Array(columns).fill(cell))));
}

export function Grid({ side, cursor: wanted, mostShown }: Props): JSX.Element {
  const sheet = scenario.value[side];
  const rows = rowCount(sheet);
  const cursor = clamped(wanted.value, rows, sheet.columns.length);
  const block = blockOf(cursor);
  const [scroller, table, id] = [useRef<HTMLDivElement>(null), useRef<HTMLTableElement>(null), useId()];
  const shown = Math.min(rows, mostShown);
  const { first, slack, onScroll, reveal } = useRowWindow(scroller, rows, shown);
  /** The text that editing began with, and whether it replaced the cell's. */
  const [editing, setEditing] = useState<{ text: string; typed: boolean }>();
  /** A click on the cell that is already active edits it, which is how a finger does it. */
  const wasActive = useRef(false);
  const faults = problems.value.filter((problem) => problem.field === `${side}.rows` || problem.field === `${side}.columns`);
  const faultAt = (row: number, column: number) => faults.find((fault) => (fault.row ?? -1) === row && fault.column === column);

  useLayoutEffect(() => {
    if (cursor.row >= 0) reveal(cursor.row);
    if (table.current?.contains(document.activeElement)) document.getElementById(id)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [wanted.value]);

  const textAtCursor = (): Cell => {
    const column = sheet.columns[cursor.column];
    return column && (cursor.row < 0 ? column.name : cellAt(column, cursor.row));
  };

  const commit = (text: string): void => {
    const old = textAtCursor();
    // Only text can be empty. Leaving a null as it was found keeps it null.
    const cell = text === "" && (old === undefined || sheet.columns[cursor.column]?.type !== "string") ? undefined : text;
    if (cursor.row < 0 && text.trim() !== old) edit({ scenario: withName(scenario.peek(), side, cursor.column, text.trim()) });
    else if (cursor.row >= 0 && cell !== old) fill(side, { row: cursor.row, column: cursor.column }, cell);
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== table.current) return;
    const command = event.ctrlKey || event.metaKey;
    const target = moved(cursor, event, shown);
    if (target) wanted.value = clamped(target, rows, sheet.columns.length);
    else if (event.key === "Enter" && command) {
      setSheet(side, withRows(sheet, cursor.row + 1, 0, 1));
      wanted.value = { row: cursor.row + 1, column: 0 };
    } else if (event.key === "Enter" || event.key === "F2") setEditing({ text: textAtCursor() ?? "", typed: false });
    else if (event.key === "Delete" || event.key === "Backspace") {
      if (command && cursor.row >= 0) setSheet(side, withRows(sheet, block.top, block.rows, 0));
      else fill(side, cursor, undefined);
    } else if (event.key === " " && cursor.row >= 0) toggleSelection({ side, index: cursor.row });
    else if (event.key === "a" && command) wanted.value = { row: 0, column: 0, anchor: { row: rows - 1, column: sheet.columns.length - 1 } };
    else if ([...event.key].length === 1 && (!command || event.altKey)) setEditing({ text: event.key, typed: true });
    else return;
    event.preventDefault();
  };

  const onClipboard = (event: ClipboardEvent): void => {
    if (document.activeElement !== table.current) return;
    event.preventDefault();
    if (event.type === "paste") return void paste(side, block, event.clipboardData?.getData("text/plain") ?? "").catch(complain);
    event.clipboardData?.setData("text/plain", copied(sheet, block));
    if (event.type === "cut") fill(side, cursor, undefined);
  };
  // A browser sends these to the document, not to the focused element, when nothing is editable.
  useLayoutEffect(() => {
    const types = ["copy", "cut", "paste"] as const;
    for (const type of types) document.addEventListener(type, onClipboard);
    return () => {
      for (const type of types) document.removeEventListener(type, onClipboard);
    };
  });

  const finish = (text: string | undefined, by?: [number, number]): void => {
    if (text !== undefined) commit(text);
    setEditing(undefined);
    if (!by) return;
    wanted.value = { row: cursor.row + by[0], column: cursor.column + by[1] };
    table.current?.focus();
  };

  const cellProps = (row: number, column: number) => {
    const [isActive, fault] = [row === cursor.row && column === cursor.column, faultAt(row, column)];
    return {
      id: isActive ? id : undefined,
      class: classes(isActive && "active", fault && "invalid", ["int", "bigint", "double"].includes(sheet.columns[column]?.type ?? "") && row >= 0 && "number"),
      title: fault?.message,
      "aria-invalid": fault && true,
      "aria-selected": contains(block, row, column),
      onPointerDown: (event: PointerEvent) => {
        if (event.target instanceof HTMLTextAreaElement) return;
        // Ends any edit while the cursor is still on its cell.
        if (editing) table.current?.focus();
        wasActive.current = isActive && document.activeElement === table.current && !editing;
        wanted.value = { row, column, anchor: event.shiftKey && cursor.row >= 0 ? (cursor.anchor ?? cursor) : undefined };
      },
      onClick: (event: MouseEvent) => {
        if (wasActive.current && !editing && !event.shiftKey && !(event.target instanceof HTMLSelectElement)) setEditing({ text: textAtCursor() ?? "", typed: false });
      },
    };
  };
  const editor = (row: number, column: number) =>
    editing && row === cursor.row && column === cursor.column && (
      <CellEditor {...editing} label={row < 0 ? "Column name" : `${sheet.columns[column]?.name}, row ${row + 1}`} finish={finish} />
    );

  const onPath = new Set(selection.value?.lineage.rows.filter((row) => row.side === side).map((row) => row.index));
  const inView = cursor.row < 0 || (cursor.row >= first && cursor.row < first + shown);
  const fault = faultAt(cursor.row, cursor.column) ?? faults[0];
  return (
    <>
      <div class="grid" ref={scroller} onScroll={onScroll} style={{ "--rows": shown }}>
        {/* biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: ARIA's grid pattern is a table with this role. */}
        <table ref={table} role="grid" tabIndex={0} aria-label={sheet.name} aria-rowcount={rows + 1} aria-multiselectable aria-activedescendant={inView ? id : undefined} onKeyDown={onKeyDown}>
          <thead>
            <tr aria-rowindex={1}>
              <th scope="col">
                <span class="unseen">Row</span>
              </th>
              {sheet.columns.map((column, c) => (
                <th scope="col" key={c} {...cellProps(-1, c)}>
                  <span class="column-name">
                    {isKey(scenario.value, side, column.name) && <Icon name="key" />}
                    <CellText cell={column.name} />
                  </span>
                  <Select aria-label={`Type of ${sheet.name}.${column.name}`} value={column.type} options={TYPES} onChange={(type) => setSheet(side, withType(sheet, c, type))} />
                  {editor(-1, c)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {range(shown).map((i) => first + i).map((row) => (
              <tr key={row} aria-rowindex={row + 2} class={classes(onPath.has(row) && "on-path")}>
                <th scope="row" class={`key-${run.value?.rowColours[side][row] ?? "none"}`}>
                  <button type="button" tabIndex={-1} title="Follow this row" aria-label={`Follow ${sheet.name} row ${row + 1}`} onClick={() => toggleSelection({ side, index: row })}>
                    {number(row + 1)}
                  </button>
                </th>
                {sheet.columns.map((column, c) => (
                  <td key={c} {...cellProps(row, c)}>
                    <CellText cell={cellAt(column, row)} />
                    {editor(row, c)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
        <div style={{ height: `${slack}px` }} />
      </div>
      {fault && (
        <button type="button" class="problem" onClick={() => { wanted.value = { row: fault.row ?? -1, column: fault.column ?? 0 }; table.current?.focus(); }}>
          {fault.message}
          {faults.length > 1 && ` ${faults.length - 1} more to mend.`}
        </button>
      )}
    </>
  );
}
