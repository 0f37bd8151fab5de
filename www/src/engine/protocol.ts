/** What passes between the page and an engine's worker. */
import type { Problem } from "./types.ts";

export type Request =
  { module: WebAssembly.Module; lock: string } | { id: number; method: string; args: unknown[] };

export type Reply =
  | { id: number; value: unknown }
  | { id: number; progress: number }
  | { id: number; problem: Problem }
  | { died: string }
  | { locked: true };

/** Stands in for a progress callback, since a function cannot be posted. */
export const PROGRESS = "\u0000progress";
