/** The ways in which a table comes in. They all end at the same preview. */
import type { Side } from "../engine/types.ts";
import { dialog } from "../state/shell.ts";
import { edit, scenario } from "../state/work.ts";
import { withTable } from "./edits.ts";
import { ImportDialog } from "./ImportDialog.tsx";

export function importTable(side: Side, source: File | string): void {
  const { name } = scenario.peek()[side];
  dialog.value = (
    <ImportDialog
      title={`Replace ${name}`}
      source={source}
      hint="Paste cells from a spreadsheet, CSV, JSON, a Markdown table or the output of df.show(). The first row names the columns."
      accept={(reading, fileName) =>
        edit({ scenario: withTable(scenario.peek(), side, fileName ?? name, reading.columns) })
      }
    />
  );
}

export function dropTarget(dropped: (file: File) => void): { onDrop(event: DragEvent): void } {
  return {
    onDrop(event) {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      dropped(file);
    },
  };
}
