/** Defaults and limits, which the engine supplies. */
import { stage } from "../engine/client.ts";

export const constants = {
  defaults: new Map<string, string>(),
  pinned: new Map<string, string>(),
  longestLink: 0,
};

export async function loadConstants(): Promise<void> {
  const [defaults, pinned, longestLink] = await stage.call("constants");
  Object.assign(constants, { defaults: new Map(defaults), pinned: new Map(pinned), longestLink });
}
