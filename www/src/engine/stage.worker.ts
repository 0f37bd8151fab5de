import { InternalStage, initSync } from "stage-engine";
import { answer } from "./answer.ts";

answer((module) => {
  initSync({ module });
  return new InternalStage();
});
