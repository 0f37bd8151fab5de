/** The stage and its sentence as a PNG. Text is only ever drawn, never parsed. */

const STYLES = [
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-width",
  "stroke-dasharray",
  "opacity",
  "visibility",
  "font-size",
  "font-weight",
  "font-style",
  "font-family",
  "text-anchor",
];
const [RATIO, MARGIN, LINE] = [2, 20, 24];

/** A copy that needs no style sheet. */
function standalone(svg: SVGSVGElement): string {
  for (const animation of svg.getAnimations({ subtree: true })) animation.finish();
  const copy = svg.cloneNode(true) as SVGSVGElement;
  const copies = copy.querySelectorAll<SVGElement>("*");
  for (const [i, element] of [...svg.querySelectorAll<SVGElement>("*")].entries()) {
    const [style, target] = [getComputedStyle(element), copies[i]];
    for (const name of STYLES) target?.setAttribute(name, style.getPropertyValue(name));
    if (element.style.transform)
      target?.setAttribute("transform", element.style.transform.replaceAll("px", ""));
    target?.removeAttribute("style");
  }
  // XML has no way to write these characters.
  return new XMLSerializer().serializeToString(copy).replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
}

function wrapped(context: CanvasRenderingContext2D, text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (context.measureText(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export async function stageImage(): Promise<Blob> {
  const svg = document.querySelector<SVGSVGElement>(".stage > svg");
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d");
  if (!svg || !context) throw new Error("There is no stage to save. Go to the walkthrough first.");
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(standalone(svg))}`;
  await image.decode();

  const { color, backgroundColor, fontFamily } = getComputedStyle(document.body);
  const font = `17px ${fontFamily}`;
  context.font = font;
  const lines = [...document.querySelectorAll(".sentence, .formula")].flatMap((text) =>
    wrapped(context, text.textContent ?? "", image.width),
  );
  canvas.width = RATIO * (image.width + 2 * MARGIN);
  canvas.height = RATIO * (image.height + 2 * MARGIN + LINE * lines.length);
  context.fillStyle = backgroundColor;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.setTransform(RATIO, 0, 0, RATIO, RATIO * MARGIN, RATIO * MARGIN);
  context.drawImage(image, 0, 0);
  const dots = document.querySelector<HTMLCanvasElement>(".stage > canvas");
  if (dots) context.drawImage(dots, 0, 0, dots.clientWidth, dots.clientHeight);
  Object.assign(context, { font, fillStyle: color });
  for (const [i, line] of lines.entries()) context.fillText(line, 0, image.height + LINE * (i + 1));
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) =>
      blob ? resolve(blob) : reject(new Error("The stage is too large for an image.")),
    ),
  );
}
