// Works out which bytes make up a stored document's file. The file's XML declaration always names its real encoding.

import { describeDocument } from '../collection/describe.ts';
import type { Located } from '../collection/snapshot.ts';
import { codecOf, type StoredEncoding } from '../xml/encoding/codecs.ts';
import { DECLARATION_WINDOW, declareUtf8 } from '../xml/encoding/encoding.ts';
import type { DocumentFile, FilePlan } from './document-file.ts';

const HOLDS_EVERY_CHARACTER = /^UTF-(?:16|32)[LB]E$/;

export function planFile(commit: string, { live, ordinal }: Located): DocumentFile {
  const { nodes, text } = live.segment;
  const document = describeDocument(commit, live, ordinal);
  const { encoding, table, byteOrderMark, originalBytes } = live.document(ordinal);
  const start = nodes.from(document.node);
  const end = nodes.to(document.node);
  const planOf = (opening: Uint8Array, from: number, to: number, encodeAs: StoredEncoding | null): FilePlan => ({
    opening: new Uint8Array(opening),
    stretch: { commit, segment: document.segment, from, to, encodeAs },
  });
  const mark = byteOrderMark ? '\ufeff' : '';

  if (originalBytes > 0)
    return { document, plan: planOf(new Uint8Array(), end, end + originalBytes, null), fallback: null };

  // A document that was uploaded as a string is stored as UTF-8 whatever it declares, so correct its declaration.
  const { replaced, by } = declareUtf8(text.copy(start, Math.min(end, start + DECLARATION_WINDOW)));
  const asUtf8 = planOf(Buffer.concat([Buffer.from(mark), by]), start + replaced, end, null);
  // A codec that can only decode returns null even for empty text. Such a document is sent in UTF-8.
  const opening = encoding === 'UTF-8' ? null : codecOf({ encoding, table }).encode(mark);
  if (!opening) return { document, plan: asUtf8, fallback: null };
  return {
    document,
    plan: planOf(opening, start, end, { encoding, table }),
    fallback: HOLDS_EVERY_CHARACTER.test(encoding) ? null : asUtf8,
  };
}
