import merge from "../../lessons/01-sort-merge.json";
import plan from "../../lessons/02-plan.json";
import duplicates from "../../lessons/03-duplicates.json";
import strategies from "../../lessons/04-strategies.json";
import straggler from "../../lessons/05-straggler.json";
import salting from "../../lessons/06-salting.json";
import unionAndLoop from "../../lessons/07-union-and-loop.json";
import wrongRows from "../../lessons/08-wrong-rows.json";
import collisions from "../../lessons/09-collisions.json";
import nulls from "../../lessons/10-null-keys.json";
import adaptive from "../../lessons/11-aqe.json";
import { complain } from "../state/messages.ts";
import type { Item } from "../ui/Menu.tsx";
import { startLesson } from "./progress.ts";

/** Addresses name a lesson by its number, so new ones go last. */
const TEXTS = [
  merge,
  plan,
  duplicates,
  strategies,
  straggler,
  salting,
  unionAndLoop,
  wrongRows,
  collisions,
  nulls,
  adaptive,
];

export const LESSONS: Item[] = TEXTS.map((text, i) => {
  const { title, summary }: { title: string; summary: string } = JSON.parse(text);
  return { label: `${i + 1}. ${title}`, note: summary, run: () => startLesson(text).catch(complain) };
});

/** Only ours have one. */
export const lessonNumber = (text: string): number | undefined => TEXTS.indexOf(text) + 1 || undefined;

export const lessonAfter = (text: string): Item | undefined => LESSONS[lessonNumber(text) ?? -1];

/** `?lesson=6` opens one of ours, and `?lesson=mine.json` a file that is hosted beside the page. */
export async function openLessonInAddress(): Promise<void> {
  const path = new URLSearchParams(location.search).get("lesson");
  if (!path) return;
  if (/^\d+$/.test(path)) {
    const text = TEXTS[Number(path) - 1];
    if (!text) throw new Error(`There is no lesson ${path}. They are numbered 1 to ${TEXTS.length}.`);
    return startLesson(text);
  }
  if (new URL(path, location.href).origin !== location.origin || location.protocol === "file:") {
    throw new Error(
      `The lesson ${path} is not hosted with this page. Download it, and open it from the Lessons menu.`,
    );
  }
  const response = await fetch(path);
  if (!response.ok)
    throw new Error(`The lesson ${path} could not be fetched: the server answered ${response.status}.`);
  await startLesson(await response.text());
}
