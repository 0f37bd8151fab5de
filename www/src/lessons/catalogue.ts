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

/** The lesson that follows one of ours. */
export const lessonAfter = (text: string): Item | undefined =>
  TEXTS.includes(text) ? LESSONS[TEXTS.indexOf(text) + 1] : undefined;
