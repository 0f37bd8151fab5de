import { InternalTools, initSync } from "tools-engine";
import { answer } from "./answer.ts";

answer((module) => {
  initSync({ module });
  return new InternalTools();
});
