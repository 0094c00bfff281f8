// Which bytes make up a stored document as a file. Its declaration always tells the truth about them.

import iconv from 'iconv-lite';
import { describeDocument } from '../collection/describe.ts';
import { locate, type Snapshot } from '../collection/snapshot.ts';
import { DECLARATION_WINDOW, declareUtf8 } from '../xml/encoding.ts';
import type { DocumentFile, FilePlan } from './task-types.ts';

const HOLDS_EVERY_CHARACTER = /^UTF-(?:16|32)[LB]E$/;

export function planFile(snapshot: Snapshot, uri: string): DocumentFile | null {
  const found = locate(snapshot.segments, uri);
  if (!found) return null;
  const { live, ordinal } = found;
  const { nodes, text } = live.segment;
  const document = describeDocument(snapshot.state.commit, live, ordinal);
  const { encoding, byteOrderMark, originalBytes } = live.document(ordinal);
  const start = nodes.from(document.node);
  const end = nodes.to(document.node);
  const planOf = (opening: Uint8Array, from: number, to: number, encodeAs: string | null): FilePlan => ({
    opening: new Uint8Array(opening),
    stretch: { commit: document.commit, segment: document.segment, from, to, encoding: encodeAs },
  });
  const markIn = (name: string): Buffer => iconv.encode(byteOrderMark ? '\ufeff' : '', name);

  if (originalBytes > 0)
    return { document, plan: planOf(new Uint8Array(), end, end + originalBytes, null), fallback: null };

  // A source that came as a string is UTF-8 here, whatever it declares.
  const { replaced, by } = declareUtf8(text.copy(start, Math.min(end, start + DECLARATION_WINDOW)));
  const asUtf8 = planOf(Buffer.concat([markIn('UTF-8'), by]), start + replaced, end, null);
  if (encoding === 'UTF-8' || !iconv.encodingExists(encoding)) return { document, plan: asUtf8, fallback: null };
  return {
    document,
    plan: planOf(markIn(encoding), start, end, encoding),
    fallback: HOLDS_EVERY_CHARACTER.test(encoding) ? null : asUtf8,
  };
}
