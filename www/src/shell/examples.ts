import adaptive from "../../examples/adaptive.json";
import broadcast from "../../examples/broadcast.json";
import duplicates from "../../examples/duplicates.json";
import hotKey from "../../examples/hot-key.json";
import loop from "../../examples/loop.json";
import nulls from "../../examples/nulls.json";
import shuffledHash from "../../examples/shuffled-hash.json";
import textbook from "../../examples/textbook.json";
import unsafe from "../../examples/unsafe.json";
import { open, workOf } from "../sharing/session.ts";
import { complain } from "../state/messages.ts";
import { lab } from "../state/work.ts";
import type { Item } from "../ui/Menu.tsx";

const ALL: [string, string, string][] = [
  ["A hot key", "One slow task, and how salting mends it", hotKey],
  ["A plain sort merge join", "Seven rows over Spark's default 200 partitions", textbook],
  ["Duplicate keys", "A full outer join, with a buffer replayed", duplicates],
  ["Broadcast hash join", "A small table goes to every executor", broadcast],
  ["Shuffled hash join", "A hash table in each task", shuffledHash],
  ["Salting in a loop", "An iterative broadcast, round by round", loop],
  ["Salting gone wrong", "Copying the side that the join preserves", unsafe],
  ["Null keys", "Guest orders pile up in a left join", nulls],
  ["AQE splits a partition", "A bot's rows, cut along map blocks", adaptive],
];

export const EXAMPLES: Item[] = ALL.map(([label, note, text]) => ({
  label,
  note,
  run: () =>
    workOf(text)
      .then((work) => open({ ...work, lab: lab.peek() }))
      .catch(complain),
}));
