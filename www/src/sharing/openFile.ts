import { tools } from "../engine/client.ts";
import { startLesson } from "../lessons/progress.ts";
import { currentWork, START } from "../state/work.ts";
import { open } from "./session.ts";

/** Opens a scenario, a lesson, or a file with everything in it. A file that is refused changes nothing. */
export async function openFile(file: Blob): Promise<void> {
  await tools.call("checkSize", file.size);
  const opened = await tools.call("openFile", new Uint8Array(await file.arrayBuffer()));
  if ("lesson" in opened) return startLesson(opened.lesson);
  if ("workspace" in opened) return open(opened.workspace);
  return open({
    ...currentWork(),
    ...opened,
    lesson: undefined,
    position: START,
    view: "lab" in opened ? "lab" : "walkthrough",
  });
}
