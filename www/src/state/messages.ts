/** Messages that belong to no one control. */
import { signal } from "@preact/signals";
import { Superseded } from "../engine/client.ts";

export interface Message {
  text: string;
  grave?: boolean;
  action?: { label: string; run(): void };
}

export const messages = signal<Message[]>([]);

export function dismiss(message: Message): void {
  messages.value = messages.peek().filter((other) => other !== message);
}

/** A message stays until it is dismissed, unless it only confirms something. */
export function say(message: Message): void {
  messages.value = [
    ...messages
      .peek()
      .filter((other) => other.text !== message.text)
      .slice(-2),
    message,
  ];
  if (!message.grave && !message.action) setTimeout(() => dismiss(message), 6000);
}

export function complain(error: unknown): void {
  if (error instanceof Superseded) return;
  say({ text: error instanceof Error ? error.message : String(error), grave: true });
}
