import { Graph, layout } from '@dagrejs/dagre';
import { shorten } from '../format.ts';
import type { DiagramClass } from './class-diagram.ts';

/** Parts are drawn, nearest first, until there are this many boxes. */
const MAX_BOXES = 24;
/** A class with more parts than this lists those that hold no elements, instead of drawing them. */
const MAX_DRAWN_LEAVES = 8;
const CHARACTER_WIDTH = 7.3;
export const LINE_HEIGHT = 18;
export const HEADING_HEIGHT = 28;

export interface Box {
  source: DiagramClass;
  title: string;
  lines: string[];
  /** It has parts that are not drawn. */
  hasMore: boolean;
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

function boxOf(source: DiagramClass, listed: DiagramClass['parts'], hasMore: boolean): Box {
  const { stereotype, typeName, hasText, members } = source;
  const name = isGroup(source) ? `«${stereotype?.replace(/Group$/, '')}»` : source.label;
  const title = `${name}${typeName ? `: ${typeName}` : ''}${hasMore ? ' …' : ''}`;
  const lines = [
    ...(stereotype && !isGroup(source) ? [`«${stereotype}»`] : []),
    ...(hasMore ? [] : members),
    ...(hasText ? ['text'] : []),
    ...listed.map(({ part, bounds }) => `${part.label}${bounds && ` [${bounds}]`}`),
  ].map((line) => shorten(line, 60));
  const width = Math.max(...[title, ...lines].map((line) => line.length)) * CHARACTER_WIDTH + 24;
  const height = HEADING_HEIGHT + (lines.length > 0 ? lines.length * LINE_HEIGHT + 8 : 0);
  return { source, title, lines, hasMore, x: 0, y: 0, width, height };
}

export function layOut(root: DiagramClass): { boxes: Box[]; links: Link[]; width: number; height: number } {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 16, ranksep: 70, marginx: 24, marginy: 24 });
  const boxes: Box[] = [];
  const links: Link[] = [];
  const order: { left: string; right: string }[] = [];
  const reached = new Set([root]);
  for (const source of reached) {
    const isListed = (part: DiagramClass): boolean => source.parts.length > MAX_DRAWN_LEAVES && part.parts.length === 0;
    const drawn = source.parts.filter(({ part }) => !isListed(part));
    const fresh = [...new Set(drawn.map(({ part }) => part))].filter((part) => !reached.has(part));
    const hasMore = source !== root && fresh.length > 0 && reached.size + fresh.length > MAX_BOXES;
    const box = boxOf(source, hasMore ? [] : source.parts.filter(({ part }) => isListed(part)), hasMore);
    boxes.push(box);
    graph.setNode(source.id, box);
    if (hasMore) continue;
    for (const [index, part] of fresh.entries()) {
      reached.add(part);
      if (index > 0) order.push({ left: fresh[index - 1].id, right: part.id });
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
