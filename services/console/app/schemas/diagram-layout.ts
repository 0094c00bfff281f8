// Chooses which classes of a diagram to draw, starting from a root class, and lays out their boxes and links.

import { Graph, layout } from '@dagrejs/dagre';
import { shorten } from '../format.ts';
import type { DiagramClass } from './class-diagram.ts';

/** Parts are drawn, nearest first, until there are this many boxes. */
const MAX_BOXES = 16;
/** A part that has only attributes gets a box only if its parent has at most this many parts. */
const MAX_DRAWN_LEAVES = 8;
const INDENT = '\u00a0\u00a0';
const CHARACTER_WIDTH = 7.3;
export const LINE_HEIGHT = 18;
export const HEADING_HEIGHT = 28;

export interface Box {
  source: DiagramClass;
  title: string;
  lines: string[];
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Link {
  id: string;
  bounds: string;
  points: { x: number; y: number }[];
}

export const isGroup = ({ stereotype }: DiagramClass): boolean => stereotype?.endsWith('Group') ?? false;

type Part = DiagramClass['parts'][number];

/** The lines that list a class's parts, in order. The parts of a group are indented below it. */
function contentOf({ parts }: DiagramClass, indent = ''): (Part & { line: string })[] {
  return parts.flatMap(({ part, bounds }) => {
    const name = isGroup(part) ? `«${part.stereotype?.replace(/Group$/, '')}»` : part.label;
    const entry = { part, bounds: indent ? '' : bounds, line: `${indent}${name}${bounds && ` [${bounds}]`}` };
    return isGroup(part) ? [entry, ...contentOf(part, indent + INDENT)] : [entry];
  });
}

function drawnParts(whole: DiagramClass): Part[] {
  const content = contentOf(whole).filter(({ part }) => !isGroup(part));
  const drawn = content.filter(
    ({ part }) => part.parts.length > 0 || (part.members.length > 0 && content.length <= MAX_DRAWN_LEAVES),
  );
  return [...new Map(drawn.map((entry) => [entry.part, entry])).values()];
}

/** The box for a class. A closed box shows only its title, because the diagram has no room for its parts. */
function boxOf(source: DiagramClass, isClosed: boolean): Box {
  const { label, stereotype, typeName, hasText, members } = source;
  const title = `${label}${typeName ? `: ${typeName}` : ''}${isClosed ? ' …' : ''}`;
  const body = [
    ...members,
    ...(hasText ? ['«text»'] : []),
    ...(stereotype ? [`«${stereotype}»`] : []),
    ...contentOf(source).map(({ line }) => line),
  ];
  const lines = isClosed ? [] : body.map((line) => shorten(line, 60));
  const width = Math.max(...[title, ...lines].map((line) => line.length)) * CHARACTER_WIDTH + 24;
  const height = HEADING_HEIGHT + (lines.length > 0 ? lines.length * LINE_HEIGHT + 8 : 0);
  return { source, title, lines, x: 0, y: 0, width, height };
}

export function layOut(root: DiagramClass): { boxes: Box[]; links: Link[]; width: number; height: number } {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 16, ranksep: 70, marginx: 24, marginy: 24 });
  const boxes: Box[] = [];
  const links: Link[] = [];
  const order: { left: string; right: string }[] = [];
  const reached = new Set([root]);
  for (const source of reached) {
    const drawn = drawnParts(source);
    const fresh = drawn.map(({ part }) => part).filter((part) => !reached.has(part));
    const isClosed = source !== root && source.parts.length > 0 && reached.size + fresh.length > MAX_BOXES;
    const box = boxOf(source, isClosed);
    boxes.push(box);
    graph.setNode(source.id, box);
    if (isClosed) continue;
    for (const [index, part] of fresh.entries()) {
      reached.add(part);
      if (source === root && index > 0) order.push({ left: fresh[index - 1].id, right: part.id });
    }
    for (const { part, bounds } of drawn) {
      const link = { id: `${links.length}`, bounds, points: [] };
      links.push(link);
      graph.setEdge(source.id, part.id, link, link.id);
    }
  }
  layout(graph, { constraints: order });
  const { width = 0, height = 0 } = graph.graph();
  return { boxes, links, width, height };
}
