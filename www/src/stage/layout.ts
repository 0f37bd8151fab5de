/** Where everything on the stage goes: the largest arrangement of the scene that fits. */
import type { Column, Frame, Lane, Scene } from "../engine/types.ts";
import type { Size } from "../ui/hooks.ts";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
  visible: boolean;
}

export interface LaneBox extends Box {
  slotWidth: number;
  perLine: number;
}

/** Chips have their key written on them. Dots are too small for that, and are painted on a canvas. */
export type Grain = "chips" | "dots";

export interface Metrics {
  grain: Grain;
  /** Of chips, or the size in pixels of a dot. */
  scale: number;
  slotHeight: number;
  /** Of titles and padding. */
  textScale: number;
}

export interface Layout extends Metrics {
  height: number;
  columns: Map<number, Box>;
  places: Map<number, Box & { titled: boolean }>;
  lanes: Map<number, LaneBox>;
}

export interface Request extends Size {
  scene: Scene;
  round: number;
  inView: number[];
  dots: boolean;
  /** The unscaled width of a table row's chip, and of a result row's. */
  chipWidths: { row: number; result: number };
}

export const CHIP_HEIGHT = 24;
export const GAUGE_HEIGHT = 17;
/** Between lines of chips there is room for a cursor and a badge. */
const [LINE_GAP, CHIP_GAP] = [9, 5];
/** Before chips lose their keys, the stage may scroll by this much of its height. */
const OVERFLOW = 1.6;

/** From left to right: the tables, this round's columns, the result. */
export function columnsOf(scene: Scene, round: number): number[] {
  return [0, ...scene.columns.flatMap((column, id) => (column.round === round ? [id] : [])), 1];
}

export function slotCentre(
  layout: Layout,
  lane: number,
  slot: number,
): { x: number; y: number; visible: boolean } | undefined {
  const box = layout.lanes.get(lane);
  if (!box) return undefined;
  const [column, line] = [slot % box.perLine, Math.floor(slot / box.perLine)];
  return {
    x: box.x + (column + 0.5) * box.slotWidth,
    y: box.y + (line + 0.5) * layout.slotHeight,
    visible: box.visible,
  };
}

/** The chip whose slot is at a point of the stage. */
export function chipAt(layout: Layout, spots: Frame["spots"], x: number, y: number): number {
  return spots.findIndex(([lane, slot, look]) => {
    const centre = look === "hidden" ? undefined : slotCentre(layout, lane, slot);
    const width = layout.lanes.get(lane)?.slotWidth ?? 0;
    return (
      centre?.visible &&
      Math.abs(centre.x - x) <= width / 2 &&
      Math.abs(centre.y - y) <= layout.slotHeight / 2
    );
  });
}

export function layOut(request: Request): Layout {
  let layout: Layout | undefined;
  for (const [metrics, allowed] of candidates(request)) {
    const tries = splits(request.inView.length).map((shares) => arrange(request, metrics, shares, false));
    const best = tries.reduce((a, b) => (b.height < a.height - 1 ? b : a));
    layout = best;
    if (best.height <= request.height * allowed) break;
  }
  const chosen = layout as Layout;
  const widths = request.inView.map((id) => chosen.columns.get(id)?.width ?? 1);
  return arrange(request, chosen, widths, true);
}

/** From large to small, each with the share of the stage's height that it may take. */
function candidates({ dots, width, height, inView }: Request): [Metrics, number][] {
  const roomy = Math.min(1.5, Math.max(1, Math.min(width / 800, height / 480)));
  const shrinking = (from: number, to: number, by: number): number[] =>
    Array.from({ length: Math.floor(Math.log(to / from) / Math.log(by)) + 1 }, (_, i) => from * by ** i);
  const small = (size: number): [Metrics, number] => [
    { grain: "dots", scale: size, slotHeight: size, textScale: roomy * 0.92 },
    1,
  ];
  if (dots) return [12, 10, 8, 7, 6, 5, 4, 3, 2, ...shrinking(1.7, 0.1, 0.88)].map(small);
  const chips = (scale: number): Metrics => ({
    grain: "chips",
    scale,
    slotHeight: (CHIP_HEIGHT + LINE_GAP) * scale,
    textScale: Math.max(0.9, Math.min(scale, roomy * 1.12)),
  });
  const fitting = shrinking(roomy * 1.6, inView.length > 2 ? 0.6 : 0.74, 0.95).map(
    (scale): [Metrics, number] => [chips(scale), 1],
  );
  return [...fitting, [chips(0.78), OVERFLOW], ...[22, 20, 18, 16, 14, 12, 10, 8].map(small)];
}

/** The columns' shares of the width, even ones first. */
function splits(columns: number): number[][] {
  if (columns !== 2) return [Array(columns).fill(1)];
  return [0.5, 0.43, 0.57, 0.36, 0.64].map((share) => [share, 1 - share]);
}

/** Columns out of view wait off to their side, so that rows have somewhere to come from and go to. */
function arrange(request: Request, metrics: Metrics, shares: number[], withHidden: boolean): Layout {
  const { scene, inView, width } = request;
  const layout: Layout = { ...metrics, height: 0, columns: new Map(), places: new Map(), lanes: new Map() };
  const gap = Math.min(36, width * (inView.length > 2 ? 0.02 : 0.04));
  const unit = (width - 4 - gap * (inView.length - 1)) / shares.reduce((a, b) => a + b);
  const order = columnsOf(scene, request.round);
  let x = 2;
  for (const id of order) {
    const [column, share] = [scene.columns[id], shares[inView.indexOf(id)]];
    if (!column || (share === undefined && !withHidden)) continue;
    const columnWidth = share === undefined ? width / 2 : share * unit;
    const hiddenX = x === 2 ? -columnWidth - gap : width + gap;
    const box = {
      x: share === undefined ? hiddenX : x,
      y: 0,
      width: columnWidth,
      height: 0,
      visible: share !== undefined,
    };
    box.height = arrangeColumn(request, layout, column, box);
    layout.columns.set(id, box);
    if (!box.visible) continue;
    layout.height = Math.max(layout.height, box.height);
    x += columnWidth + gap;
  }
  return layout;
}

function arrangeColumn(request: Request, layout: Layout, column: Column, box: Box): number {
  const unit = layout.textScale;
  const count = column.places.length;
  const narrowest = layout.grain === "chips" ? 130 * unit : 0;
  const wanted = count <= 8 ? 1 : count <= 20 ? 2 : Math.ceil(Math.sqrt(count / 2));
  const across = Math.max(1, Math.min(wanted, Math.floor(box.width / Math.max(narrowest, 6))));
  const titled = box.width / across > 70 * unit;
  const gap = titled ? 6 * unit : 2;
  const width = (box.width - gap * (across - 1)) / across;
  let y = (column.thresholds ? 44 : 26) * unit;
  for (let first = 0; first < count; first += across) {
    const heights = column.places.slice(first, first + across).map((id, i) => {
      const place = { x: box.x + i * (width + gap), y, width, height: 0, visible: box.visible, titled };
      place.height = arrangePlace(request, layout, id, place);
      layout.places.set(id, place);
      return place.height;
    });
    y += Math.max(...heights) + gap;
  }
  return y + (column.empty > 0 ? 24 * unit : 0);
}

function arrangePlace(
  { scene, chipWidths }: Request,
  layout: Layout,
  id: number,
  box: Box & { titled: boolean },
): number {
  const unit = layout.textScale;
  const padding = box.titled ? 5 * unit : 1;
  let y = box.titled ? 21 * unit : padding;
  for (const laneId of scene.places[id]?.lanes ?? []) {
    const lane = scene.lanes[laneId] as Lane;
    const chipWidth = lane.side ? chipWidths.row : chipWidths.result;
    const slotWidth = layout.grain === "chips" ? (chipWidth + CHIP_GAP) * layout.scale : layout.scale;
    const width = box.width - 2 * padding;
    const perLine = Math.max(1, Math.floor(width / slotWidth));
    if (lane.label && box.titled) y += 14 * unit;
    const height = Math.ceil(lane.slots / perLine) * layout.slotHeight;
    layout.lanes.set(laneId, {
      x: box.x + padding,
      y: box.y + y,
      width,
      height,
      slotWidth,
      perLine,
      visible: box.visible,
    });
    y +=
      height +
      (lane.pieces.length > 0 && box.titled ? GAUGE_HEIGHT * unit : 0) +
      (layout.grain === "dots" && height > 0 && box.titled ? 2 : 0);
  }
  return y + (box.titled ? 2 * unit : padding);
}
