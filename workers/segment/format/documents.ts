// The records of a segment's documents, sorted by URI in code-point order, as JSON pages of 128.
// The manifest keeps the first URI of each page (its fence) and the segment's last URI, so a look-up reads one page.

import { firstIndex } from '../../nodes/binary-search.ts';
import type { Doctype } from '../../xml/dtd/doctype.ts';
import type { StoredEncoding } from '../../xml/encoding/codecs.ts';
import { addressOf, type Block, jsonBlock, readJson } from './blocks.ts';
import type { Manifest } from './manifest.ts';
import type { Serials } from './node-ids.ts';
import type { SchemaBinding } from './schema-revisions.ts';

const DOCUMENTS_PER_PAGE = 128;

export interface StoredDocument extends SchemaBinding, StoredEncoding {
  uri: string;
  /** The id of the segment that it was uploaded in. It tells two uploads of one URI apart, in node ids and ETags. */
  key: string;
  /** Its version when this segment was written. The segment's tombstones may hold a later one. */
  version: number;
  /** Milliseconds since 1970, or 0 for the time of the commit that added the segment. */
  updatedAt: number;
  /** The number of the log entry for this version, or 0 for the log of the commit that added the segment. */
  log: number;
  /** The hash of the uploaded bytes, in base64. Null once the document has been edited. */
  sha256: string | null;
  byteOrderMark: boolean;
  /** Absent for a document that is read as XML 1.0. In stored format 1 all are, whatever they declare. */
  xmlVersion?: '1.1';
  doctype: Doctype | null;
  /** Whether any of its nodes depends on the DTD, through an entity or an attribute's declaration. */
  usesDtd: boolean;
  /** Whether its internal subset changes the stored DTD that it was read with, whose types then do not describe it. */
  customisesDtd: boolean;
  /**
   * Usually 0. If encoding the text again would not give back the uploaded bytes, those are stored after the text,
   * and this is their length.
   */
  originalBytes: number;
  /** Keeps node ids stable across edits: see `node-ids.ts`. Absent until the document has been edited. */
  serials?: Serials;
}

/** Compares by code point. JavaScript's `<` compares UTF-16 units, which puts U+10000 before U+E000. */
export function compareCodePoints(left: string, right: string): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return (left.codePointAt(index) ?? 0) - (right.codePointAt(index) ?? 0);
    }
  }
  return left.length - right.length;
}

export function writeDocuments(owner: string, documents: StoredDocument[]): { blocks: Block[]; fences: string[] } {
  const blocks: Block[] = [];
  const fences: string[] = [];
  for (let from = 0; from < documents.length; from += DOCUMENTS_PER_PAGE) {
    const page = documents.slice(from, from + DOCUMENTS_PER_PAGE);
    const about = { uris: page.map((document) => document.uri) };
    blocks.push({ address: addressOf(owner, 'documents', blocks.length), about, data: jsonBlock(page) });
    fences.push(page[0].uri);
  }
  return { blocks, fences };
}

/** Reads the records. A document's ordinal is its place in the segment, from 0. */
export class DocumentReader {
  readonly count: number;
  readonly firstUri: string;
  readonly lastUri: string;
  private readonly fences: string[];
  private readonly loadPage: (index: number) => SharedArrayBuffer;
  private readonly pages = new Map<number, StoredDocument[]>();

  constructor(
    { documentCount, documentFences, lastUri }: Pick<Manifest, 'documentCount' | 'documentFences' | 'lastUri'>,
    loadPage: (index: number) => SharedArrayBuffer,
  ) {
    this.count = documentCount;
    this.firstUri = documentFences[0] ?? '';
    this.lastUri = lastUri;
    this.fences = documentFences;
    this.loadPage = loadPage;
  }

  at(ordinal: number): StoredDocument {
    const index = Math.floor(ordinal / DOCUMENTS_PER_PAGE);
    let page = this.pages.get(index);
    if (!page) {
      page = readJson<StoredDocument[]>(this.loadPage(index));
      this.pages.set(index, page);
    }
    return page[ordinal % DOCUMENTS_PER_PAGE];
  }

  /** Binary search for the first ordinal whose URI passes `reached`. All later URIs must pass too. Reads one page. */
  seek(reached: (uri: string) => boolean): number {
    const page = firstIndex(0, this.fences.length, (index) => reached(this.fences[index])) - 1;
    if (page < 0) return 0;
    const from = page * DOCUMENTS_PER_PAGE;
    return firstIndex(from, Math.min(from + DOCUMENTS_PER_PAGE, this.count), (ordinal) =>
      reached(this.at(ordinal).uri),
    );
  }

  /** The ordinal of the document with this URI, or -1. */
  find(uri: string): number {
    if (compareCodePoints(uri, this.lastUri) > 0) return -1;
    const ordinal = this.seek((other) => compareCodePoints(other, uri) > 0) - 1;
    return ordinal >= 0 && this.at(ordinal).uri === uri ? ordinal : -1;
  }

  forget(): void {
    this.pages.clear();
  }
}
