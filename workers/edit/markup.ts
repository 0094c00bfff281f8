// Every edit is a change of text, and the changed text is parsed again. Markup remembers which nodes began
// where in it, so that they get their serials back.

import { qualifiedName } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { addRun, type Serials, serialAt } from '../segment/format/node-ids.ts';
import type { Segment } from '../segment/segment.ts';
import { xmlVersionOf } from '../segment/text/markup.ts';
import type { XmlVersion } from '../xml/xml-version.ts';
import { refusal } from './refusal.ts';

interface Known {
  offset: number;
  kind: Kind;
  /** Set for implied nodes, several of which can share an offset. */
  name: string | undefined;
  serial: number;
}

export interface Markup {
  bytes: Buffer;
  /** In order of offset. */
  known: Known[];
}

/** Replaces a range of the document's text. */
export interface Cut {
  from: number;
  to: number;
  markup: Markup;
}

export function serialOf(view: Segment, node: number): number {
  return serialAt(view.documents.at(0).serials, node);
}

function impliedName({ nodes, names }: Segment, node: number): string | undefined {
  return nodes.isImplied(node) ? qualifiedName(names.names[nodes.name(node)]) : undefined;
}

/** New text. The node that it starts with may take over an old one's serial. */
export function written(text: string, heir?: { kind: Kind; serial: number; offset?: number }): Markup {
  if (!text.isWellFormed()) throw refusal('the text holds half of a UTF-16 surrogate pair');
  return { bytes: Buffer.from(text), known: heir ? [{ offset: 0, name: undefined, ...heir }] : [] };
}

/** What must stand between two texts that come to meet, for each to read as it did. */
function seamBetween(left: string, right: string, version: XmlVersion): string {
  // Both are bytes, read as Latin-1. In XML 1.1, CR and NEL make one line end as CR and LF do.
  const pairsWithReturn = right.startsWith('\n') || (version === '1.1' && right === '\xc2\x85');
  if (left.endsWith('\r') && pairsWithReturn) return '\n';
  return (left + right).includes(']]>') ? '<![CDATA[]]>' : '';
}

/** The document's text `from..to`, which holds the nodes `first..end`, with the ascending `cuts` made. */
export function excerpt(view: Segment, first: number, end: number, from: number, to: number, cuts: Cut[] = []): Markup {
  const { nodes, text } = view;
  const chunks: Buffer[] = [];
  const known: Known[] = [];
  let length = 0;
  let tail = '';
  const append = (bytes: Buffer, inner: Known[]): void => {
    const seam = Buffer.from(seamBetween(tail, bytes.toString('latin1', 0, 2), xmlVersionOf(view, 0)));
    for (const each of inner) known.push({ ...each, offset: length + seam.length + each.offset });
    chunks.push(seam, bytes);
    length += seam.length + bytes.length;
    tail = (tail + seam + bytes.toString('latin1', Math.max(0, bytes.length - 2))).slice(-2);
  };
  let at = from;
  let node = first;
  for (const cut of [...cuts, { from: to, to, markup: written('') }]) {
    const inherited: Known[] = [];
    for (; node < end && nodes.from(node) < cut.from; node++) {
      const offset = nodes.from(node) - at;
      if (offset >= 0)
        inherited.push({ offset, kind: nodes.kind(node), name: impliedName(view, node), serial: serialOf(view, node) });
    }
    append(text.copy(at, cut.from), inherited);
    append(cut.markup.bytes, cut.markup.known);
    at = cut.to;
  }
  return { bytes: Buffer.concat(chunks), known };
}

/** Serials for the nodes that `markup` has just been parsed into, where it starts at the text offset `from`. */
export function inheritSerials(
  { known }: Markup,
  fragment: Segment,
  first: number,
  count: number,
  from: number,
  next: number,
): Serials {
  const { nodes } = fragment;
  const serials: Serials = { offsets: [], firsts: [], next };
  const claimed = new Set<Known>();
  for (let node = first, low = 0; node < first + count; node++) {
    const offset = nodes.from(node) - from;
    const kind = nodes.kind(node);
    const name = impliedName(fragment, node);
    // Text that has grown at its front is still the same node.
    const last = kind === Kind.Text && name === undefined ? nodes.to(node) - from - 1 : offset;
    while (low < known.length && (known[low].offset < offset || claimed.has(known[low]))) low++;
    let match = low;
    const isSame = (other: Known): boolean => other.kind === kind && other.name === name && !claimed.has(other);
    while (match < known.length && known[match].offset <= last && !isSame(known[match])) match++;
    const heir = known[match]?.offset <= last ? known[match] : undefined;
    if (heir) claimed.add(heir);
    addRun(serials, node - first, heir ? heir.serial : serials.next++);
  }
  return serials;
}
