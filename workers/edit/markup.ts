// Builds the markup that an edit parses again. Every edit changes the document's text and reparses the changed part.
// The markup records where each existing node starts in it, so that the reparsed nodes keep their serials (the numbers
// in their ids).

import { qualifiedName } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { addRun, type Serials, serialAt } from '../segment/format/node-ids.ts';
import type { Segment } from '../segment/segment.ts';
import { xmlVersionOf } from '../segment/text/markup.ts';
import type { XmlVersion } from '../xml/xml-version.ts';
import { refusal } from './refusal.ts';

/** An existing node that starts at `offset` in the markup, and whose serial the reparsed node should keep. */
interface ExistingNode {
  offset: number;
  kind: Kind;
  /** Set only for nodes from an entity or an attribute default, to tell apart several that share an offset. */
  name: string | undefined;
  serial: number;
}

export interface Markup {
  bytes: Buffer;
  /** The existing nodes in `bytes`, in order of offset. */
  existing: ExistingNode[];
}

/** A replacement of the range `from..to` of the document's text. */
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

/** Markup for new text. With `heir`, the node at the given offset (0 by default) keeps an existing node's serial. */
export function newMarkup(text: string, heir?: { kind: Kind; serial: number; offset?: number }): Markup {
  if (!text.isWellFormed()) throw refusal('the text holds half of a UTF-16 surrogate pair');
  return { bytes: Buffer.from(text), existing: heir ? [{ offset: 0, name: undefined, ...heir }] : [] };
}

/** The text to put between two pieces that become adjacent, so that they do not form a new CR LF pair or `]]>`. */
function separatorBetween(left: string, right: string, version: XmlVersion): string {
  // `left` and `right` are UTF-8 bytes read as Latin-1. In XML 1.1, CR NEL is one line end, just like CR LF.
  const pairsWithReturn = right.startsWith('\n') || (version === '1.1' && right === '\xc2\x85');
  if (left.endsWith('\r') && pairsWithReturn) return '\n';
  return (left + right).includes(']]>') ? '<![CDATA[]]>' : '';
}

/**
 * The document's text `from..to`, which holds the nodes `first..end`, with `cuts` applied. The cuts must be ascending.
 */
export function excerpt(view: Segment, first: number, end: number, from: number, to: number, cuts: Cut[] = []): Markup {
  const { nodes, text } = view;
  const chunks: Buffer[] = [];
  const existing: ExistingNode[] = [];
  let length = 0;
  let tail = '';
  const append = (bytes: Buffer, inner: ExistingNode[]): void => {
    const seam = Buffer.from(separatorBetween(tail, bytes.toString('latin1', 0, 2), xmlVersionOf(view, 0)));
    for (const each of inner) existing.push({ ...each, offset: length + seam.length + each.offset });
    chunks.push(seam, bytes);
    length += seam.length + bytes.length;
    tail = (tail + seam + bytes.toString('latin1', Math.max(0, bytes.length - 2))).slice(-2);
  };
  let at = from;
  let node = first;
  for (const cut of [...cuts, { from: to, to, markup: newMarkup('') }]) {
    const inherited: ExistingNode[] = [];
    for (; node < end && nodes.from(node) < cut.from; node++) {
      const offset = nodes.from(node) - at;
      if (offset >= 0)
        inherited.push({ offset, kind: nodes.kind(node), name: impliedName(view, node), serial: serialOf(view, node) });
    }
    append(text.copy(at, cut.from), inherited);
    append(cut.markup.bytes, cut.markup.existing);
    at = cut.to;
  }
  return { bytes: Buffer.concat(chunks), existing };
}

/**
 * Assigns serials to the nodes that `markup` was parsed into. A node that matches an existing one keeps its serial, and
 * the others get new ones from `next` on. `from` is the markup's offset in the fragment's text.
 */
export function inheritSerials(
  { existing }: Markup,
  fragment: Segment,
  first: number,
  count: number,
  from: number,
  next: number,
): Serials {
  const { nodes } = fragment;
  const serials: Serials = { offsets: [], firsts: [], next };
  const claimed = new Set<ExistingNode>();
  for (let node = first, low = 0; node < first + count; node++) {
    const offset = nodes.from(node) - from;
    const kind = nodes.kind(node);
    const name = impliedName(fragment, node);
    // A text node keeps its serial when text is added before it, so match anywhere in its span.
    const last = kind === Kind.Text && name === undefined ? nodes.to(node) - from - 1 : offset;
    while (low < existing.length && (existing[low].offset < offset || claimed.has(existing[low]))) low++;
    let match = low;
    const isSame = (other: ExistingNode): boolean => other.kind === kind && other.name === name && !claimed.has(other);
    while (match < existing.length && existing[match].offset <= last && !isSame(existing[match])) match++;
    const heir = existing[match]?.offset <= last ? existing[match] : undefined;
    if (heir) claimed.add(heir);
    addRun(serials, node - first, heir ? heir.serial : serials.next++);
  }
  return serials;
}
