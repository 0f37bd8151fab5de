import { complain } from "./messages.ts";

/** Runs `job` one at a time. Of the requests made while it is busy, only the last is run. */
export function latest<T>(job: (request: T) => Promise<void>): (request: T) => Promise<void> {
  let waiting: [T] | undefined;
  let running: Promise<void> | undefined;
  const drain = async (): Promise<void> => {
    while (waiting) {
      const [request] = waiting;
      waiting = undefined;
      await job(request).catch(complain);
    }
    running = undefined;
  };
  return (request) => {
    waiting = [request];
    running ??= drain();
    return running;
  };
}
