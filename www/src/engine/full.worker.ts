import { InternalStage, InternalTools, initSync } from "full-engine";
import { answer } from "./answer.ts";

answer((module) => {
  initSync({ module });
  return [new InternalStage(), new InternalTools()];
});
