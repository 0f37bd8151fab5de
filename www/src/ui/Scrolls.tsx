import type { ComponentChildren, JSX, Ref } from "preact";

interface Props {
  label: string;
  class?: string;
  element?: Ref<HTMLElement>;
  style?: Record<string, number>;
  onScroll?(): void;
  children: ComponentChildren;
}

/** A region that may scroll, which the keyboard must therefore be able to reach. */
export function Scrolls({ label, element, ...rest }: Props): JSX.Element {
  // biome-ignore lint/a11y/noNoninteractiveTabindex: WCAG asks this of whatever scrolls.
  return <section class="scrolls" ref={element} tabIndex={0} aria-label={label} {...rest} />;
}
