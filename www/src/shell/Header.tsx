import type { JSX } from "preact";
import { isSingleFile } from "../engine/assets.ts";
import type { View } from "../engine/types.ts";
import { LESSONS } from "../lessons/catalogue.ts";
import { printWorksheet } from "../lessons/Worksheet.tsx";
import { EarlierWork } from "../sharing/EarlierWork.tsx";
import {
  downloadImage,
  downloadResult,
  downloadScript,
  saveEverything,
  saveScenario,
} from "../sharing/exports.ts";
import { openFile } from "../sharing/openFile.ts";
import { ShareDialog } from "../sharing/ShareDialog.tsx";
import { addressOf, showView } from "../sharing/session.ts";
import { complain } from "../state/messages.ts";
import { dialog, embedded, presenting, setPresenting } from "../state/shell.ts";
import { history, redo, undo, view } from "../state/work.ts";
import { chooseFile } from "../ui/files.ts";
import { IconButton } from "../ui/Icon.tsx";
import { type Item, Menu } from "../ui/Menu.tsx";
import { EXAMPLES } from "./examples.ts";
import { showHelp } from "./keyboard.tsx";

const VIEWS: [View, string][] = [
  ["walkthrough", "Walkthrough"],
  ["lab", "Skew lab"],
];

const chooseAndOpen = (): void => chooseFile((file) => openFile(file).catch(complain));
const show = (content: JSX.Element) => (): void => {
  dialog.value = content;
};

function fileMenu(): Item[][] {
  const offline = {
    label: "Download Joinscope",
    note: "One file that works with no network",
    run: () =>
      Object.assign(document.createElement("a"), {
        href: "joinscope.html",
        download: "joinscope.html",
      }).click(),
  };
  const exports = [
    { label: "Export a PySpark script", note: "Runs this join on real Spark", run: downloadScript },
    { label: "Export the result as CSV", run: downloadResult },
    { label: "Export the stage as an image", run: downloadImage },
  ];
  return [
    [
      { label: "Open…", note: "A scenario, a lesson or saved work", run: chooseAndOpen },
      { label: "Earlier work…", note: "Kept by this browser", run: show(<EarlierWork />) },
      { label: "Save the scenario", note: "The walkthrough's tables and join", run: saveScenario },
      { label: "Save everything", note: "With the lab, the step and the lesson", run: saveEverything },
    ],
    [
      ...(view.value === "walkthrough" ? exports : []),
      {
        label: "Print a worksheet",
        note: "With its answer key",
        run: () => printWorksheet().catch(complain),
      },
    ],
    ...(isSingleFile ? [] : [[offline]]),
  ];
}

export function Header(): JSX.Element {
  const { past, future } = history.value;
  const present = (
    <button type="button" class="quiet" onClick={() => setPresenting(!presenting.value)}>
      {presenting.value ? "Stop presenting" : "Present"}
    </button>
  );
  if (embedded) {
    return (
      <header>
        <h1>Joinscope</h1>
        <a class="push" href={addressOf(location.hash)} target="_blank" rel="noopener">
          Open and edit
        </a>
        {present}
      </header>
    );
  }
  return (
    <header>
      <h1>Joinscope</h1>
      <nav class="views" aria-label="Views">
        {VIEWS.map(([name, label]) => (
          <button
            type="button"
            key={name}
            aria-current={view.value === name ? "page" : undefined}
            onClick={() => showView(name)}
          >
            {label}
          </button>
        ))}
      </nav>
      <div class="tools">
        <Menu label="Lessons" groups={[LESSONS, [{ label: "Open your own lesson…", run: chooseAndOpen }]]} />
        <Menu label="Examples" groups={[EXAMPLES]} />
        <span class="push" />
        <IconButton icon="undo" label="Undo" spent={past.length === 0} onClick={undo} />
        <IconButton icon="redo" label="Redo" spent={future.length === 0} onClick={redo} />
        <Menu label="File" groups={fileMenu()} />
        <button type="button" class="quiet" onClick={show(<ShareDialog />)}>
          Share
        </button>
        {present}
        <button
          type="button"
          class="quiet square"
          aria-label="Keys and display"
          title="Keys and display"
          onClick={showHelp}
        >
          ?
        </button>
      </div>
    </header>
  );
}
