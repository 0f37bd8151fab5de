import { InternalStage, initSync } from "small-engine";
import { answer } from "./answer.ts";

answer((module) => {
  initSync({ module });
  return [new InternalStage()];
});
