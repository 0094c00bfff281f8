// Finds the place for a new object of a `@from` type: a new document, or the end of the records in a stored one.

import { type Located, locate, type Snapshot } from '../../collection/snapshot.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import { ancestorElements } from '../../nodes/relatives.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { CompiledType } from '../compiled-model.ts';
import { leadsToRoot, type Step, wayOfOrigin } from '../format/ways.ts';
import type { Creation } from '../format/writes.ts';
import { objectAt, type Part } from '../read/parts.ts';
import type { Tables } from '../read/tables.ts';
import type { NodeMaker } from './node-maker.ts';
import { fitsStep } from './placement.ts';
import { WorkingCopy, type WorkingElement } from './working-copy.ts';

export interface Destination {
  uri: string;
  /** Undefined for a new document. */
  document: Located | undefined;
  ways: Step[][];
  /** The last outermost object of the type in that document, or for a new document one from the collection. */
  sample: NodeRef | undefined;
}

const levelOf = ({ segment, node }: NodeRef): number => segment.nodes.level(node);
const isRoot = (object: NodeRef): boolean => levelOf(object) === 0;
const uriOf = ({ segment, node }: NodeRef): string => segment.documents.at(segment.documentOf(node)).uri;
const endsOf = ({ batch, rows }: Part): NodeRef[] => [objectAt(batch, rows[0]), objectAt(batch, rows[rows.length - 1])];

export function destinationOf(
  tables: Tables,
  type: CompiledType,
  collection: string,
  snapshot: Snapshot | undefined,
  { uri: given, spareUri }: Creation,
): Destination {
  const { name, origins } = type.declared;
  const segments = snapshot?.segments ?? [];
  const ways = origins
    .filter((origin) => origin.collection === collection)
    .map((origin) => wayOfOrigin(type.model.model, origin))
    .filter((way) => way !== undefined);
  const isDocument = ways.every(leadsToRoot);
  const ends = isDocument ? [] : segments.flatMap((live) => tables.inSegment(type, collection, live)).flatMap(endsOf);
  const records = ends.filter((object) => !isRoot(object));
  const holders = new Set(records.map(uriOf));
  if (given === undefined && holders.size > 1)
    throw new XylemError(
      'BAD_USER_INPUT',
      `several documents hold ${name} records, such as ${[...holders].slice(0, 2).join(' and ')}; name one, or a new one, in \`uri\``,
    );
  const uri =
    given ?? [...holders][0] ?? (isDocument || ends.length > 0 ? undefined : soleUriOf(snapshot, ways)) ?? spareUri;
  const document = locate(segments, uri);
  if (!document) return { uri, document, ways, sample: records.sort((a, b) => levelOf(a) - levelOf(b))[0] };
  const sample = isDocument ? undefined : lastIn(tables.inSegment(type, collection, document.live), document);
  if (isDocument || (sample && isRoot(sample)))
    throw new XylemError('CONFLICT', `${uri} exists already; update its ${name}, or delete it first`, { uri });
  return { uri, document, ways, sample };
}

/** A list whose last record has been deleted is still the place for the next. */
function soleUriOf(snapshot: Snapshot | undefined, ways: Step[][]): string | undefined {
  const holding = snapshot?.segments.filter(({ liveDocuments }) => liveDocuments.starts.length > 0) ?? [];
  if (holding.length !== 1 || holding[0].liveDocuments.starts.length !== 1) return undefined;
  const document = { segment: holding[0].segment, node: holding[0].liveDocuments.starts[0] };
  const [root] = new WorkingCopy(document).top.children;
  return ways.some(([first]) => first.isAtAnyDepth || fitsStep(root, first)) ? uriOf(document) : undefined;
}

/** Where records nest, this is an outermost one: a new record inside another would be deleted along with that one. */
function lastIn(parts: Part[], { live: { segment }, ordinal }: Located): NodeRef | undefined {
  const { starts, ends } = segment.documentNodes;
  const lasts = parts.map(({ batch: { nodes } }) => nodes[lowerBound(nodes, ends[ordinal] + 1) - 1] ?? -1);
  const last = Math.max(...lasts);
  if (last <= starts[ordinal]) return undefined;
  // A batch has one level, so a record that encloses the last of all is the last of its own batch.
  const belowRoot = ancestorElements(segment.nodes, segment.nodes.parent(last)).slice(1);
  return { segment, node: belowRoot.find((ancestor) => lasts.includes(ancestor)) ?? last };
}

/** Makes the object's element, and those that must enclose it. */
export function makeObject(
  maker: NodeMaker,
  copy: WorkingCopy,
  { document, ways, sample }: Destination,
): WorkingElement {
  const last = (way: Step[]): Step => way[way.length - 1];
  const make = (from: WorkingElement, steps: Step[]): WorkingElement => {
    const route = { steps, siblings: [steps] };
    return maker.makeChild(maker.reach(from, route, steps.length - 1, 'input'), route, steps.length - 1, 'input');
  };
  if (document && sample) {
    const neighbour = copy.elementAt(sample.node);
    const way = ways.find((one) => fitsStep(neighbour, last(one))) ?? ways[0];
    if (fitsStep(neighbour, last(way))) return make(neighbour.parent as WorkingElement, [last(way)]);
  }
  const [root] = copy.top.children;
  const way = ways.find((one) => root && one.length > 1 && fitsStep(root, one[0])) ?? ways[0];
  if (!way[0].isAtAnyDepth) return make(copy.top, way);
  if (root) return make(fitsStep(root, way[0]) && way.length > 1 ? copy.top : root, way);
  // The way does not say what encloses the objects, so a new document is built like one that exists.
  const enclosing = sample ? ancestorElements(sample.segment.nodes, sample.segment.nodes.parent(sample.node)) : [];
  const wrappers = enclosing.slice(0, Math.max(0, enclosing.length + 1 - way.length)).map((node): Step => {
    const { names, nodes } = (sample as NodeRef).segment;
    return {
      ...names.names[nodes.name(node)],
      kind: 'element',
      attributes: [],
      position: undefined,
      isAtAnyDepth: false,
    };
  });
  return make(copy.top, [...wrappers, ...way]);
}
