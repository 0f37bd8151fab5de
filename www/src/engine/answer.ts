/** The worker's side: it calls the engine's methods for the page, one at a time. */
import { PROGRESS, type Reply, type Request } from "./protocol.ts";
import type { Problem } from "./types.ts";

type Methods = Record<string, (...args: unknown[]) => unknown>;

export function answer(start: (module: WebAssembly.Module) => object[]): void {
  let parts: Methods[];
  const reply = (message: Reply, transfer: Transferable[] = []): void =>
    self.postMessage(message, { transfer });
  self.onmessage = ({ data }: MessageEvent<Request>) => {
    try {
      if ("module" in data) {
        parts = start(data.module) as Methods[];
        holdLock(data.lock, () => reply({ locked: true }));
        return;
      }
      const args = data.args.map((arg) =>
        arg === PROGRESS ? (progress: number) => reply({ id: data.id, progress }) : arg,
      );
      const value = parts.find((part) => data.method in part)?.[data.method]?.(...args);
      reply({ id: data.id, value }, value instanceof ImageBitmap ? [value] : []);
    } catch (thrown) {
      if (thrown instanceof Error || !("id" in data)) reply({ died: String(thrown) });
      else reply({ id: data.id, problem: thrown as Problem });
    }
  };
}

/** A worker that the browser ends sends no event, but it does let go of its locks. */
function holdLock(name: string, held: () => void): void {
  const forever = (): Promise<never> => new Promise(held);
  navigator.locks?.request(name, forever).catch(() => {});
}
