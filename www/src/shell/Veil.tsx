import type { ComponentChildren } from "preact";
import { veiled } from "../state/shell.ts";

/** Hides what would give a lesson's answer away. */
export function Veil({ children }: { children: ComponentChildren }): ComponentChildren {
  return veiled.value ? (
    <p class="veil">The figures are hidden until you have made your prediction.</p>
  ) : (
    children
  );
}
