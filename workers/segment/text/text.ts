// A segment's text: the XML source of its documents in UTF-8, one after another, cut into pages of 128 KiB.

import { isHuge } from '../../budget/huge-uploads.ts';
import { XylemError } from '../../protocol/errors.ts';

const TEXT_PAGE_SHIFT = 17;
export const TEXT_PAGE_BYTES = 1 << TEXT_PAGE_SHIFT;
const TEXT_PAGE_MASK = TEXT_PAGE_BYTES - 1;
/** Offsets are 32-bit. */
const MAX_TEXT_BYTES = 2 ** 31 - 1;
/** Up to this many bytes, building an ASCII string in JavaScript is quicker than a call to Node's decoder. */
const MAX_SHORT_BYTES = 20;
/** For each length, an array to hold a short string's character codes. */
const SHORT_CODES = Array.from({ length: MAX_SHORT_BYTES + 1 }, (_, length) => Array.from({ length }, () => 0));

export class TextWriter {
  length = 0;
  private readonly pages: Uint8Array[] = [];

  /** A huge upload is not copied: its pages are views of `bytes`, which must therefore not change afterwards. */
  append(bytes: Uint8Array): void {
    if (this.length + bytes.length > MAX_TEXT_BYTES) {
      throw new XylemError('LIMIT_EXCEEDED', 'the document takes more than 2 GiB as UTF-8');
    }
    const borrows = isHuge(bytes.length) && bytes.buffer instanceof SharedArrayBuffer;
    for (let from = 0; from < bytes.length; ) {
      const offset = this.length & TEXT_PAGE_MASK;
      const piece = bytes.subarray(from, from + TEXT_PAGE_BYTES - offset);
      if (borrows && piece.length === TEXT_PAGE_BYTES) this.pages.push(piece);
      else this.pageWithRoom(offset, piece.length).set(piece, offset);
      from += piece.length;
      this.length += piece.length;
    }
  }

  /** The first page starts out only as long as the first document, since many segments hold just one small document. */
  private pageWithRoom(offset: number, length: number): Uint8Array {
    const { pages } = this;
    const last = offset === 0 ? undefined : pages.pop();
    const fits = last !== undefined && offset + length <= last.length;
    const page = fits ? last : new Uint8Array(new SharedArrayBuffer(this.length === 0 ? length : TEXT_PAGE_BYTES));
    if (last && !fits) page.set(last);
    pages.push(page);
    return page;
  }

  finish(): Uint8Array[] {
    return this.pages.map((page, index) => {
      const used = this.length - index * TEXT_PAGE_BYTES;
      return used < page.length ? new Uint8Array(page.buffer.slice(0, used)) : page;
    });
  }
}

/** A part of a buffer. Hot loops reuse one of these, where `subarray` would allocate an object for each value. */
export interface ByteRange {
  bytes: Buffer;
  from: number;
  to: number;
}

export function hasBytesAt(bytes: Buffer, at: number, wanted: Buffer): boolean {
  for (let index = 0; index < wanted.length; index++) if (bytes[at + index] !== wanted[index]) return false;
  return true;
}

export function equalsBytes({ bytes, from, to }: ByteRange, wanted: Buffer): boolean {
  return to - from === wanted.length && hasBytesAt(bytes, from, wanted);
}

export function decodeBytes(bytes: Buffer, from: number, to: number): string {
  if (to - from <= MAX_SHORT_BYTES) {
    const codes = SHORT_CODES[to - from];
    let allBits = 0;
    for (let index = 0; index < codes.length; index++) {
      codes[index] = bytes[from + index];
      allBits |= codes[index];
    }
    if (allBits < 0x80) return String.fromCharCode(...codes);
  }
  return bytes.toString('utf8', from, to);
}

export class SegmentText {
  private readonly pages = new Map<number, Buffer>();
  private readonly loadPage: (index: number) => ArrayBufferLike | Uint8Array;
  private currentIndex = -1;
  private current: Buffer = Buffer.alloc(0);

  constructor(loadPage: (index: number) => ArrayBufferLike | Uint8Array) {
    this.loadPage = loadPage;
  }

  forget(): void {
    this.pages.clear();
  }

  /** Points `range` at the bytes. They are copied only if they cross pages. */
  locate(from: number, to: number, range: ByteRange): void {
    const offset = from & TEXT_PAGE_MASK;
    const isWithinPage = to > from && offset + to - from <= TEXT_PAGE_BYTES;
    range.bytes = isWithinPage ? this.page(from >>> TEXT_PAGE_SHIFT) : this.copy(from, to);
    range.from = isWithinPage ? offset : 0;
    range.to = range.from + to - from;
  }

  string(from: number, to: number): string {
    const offset = from & TEXT_PAGE_MASK;
    const end = offset + to - from;
    if (to === from || end > TEXT_PAGE_BYTES) return this.copy(from, to).toString();
    return decodeBytes(this.page(from >>> TEXT_PAGE_SHIFT), offset, end);
  }

  copy(from: number, to: number): Buffer {
    const bytes = Buffer.allocUnsafe(to - from);
    for (let at = from; at < to; ) {
      const offset = at & TEXT_PAGE_MASK;
      at += this.page(at >>> TEXT_PAGE_SHIFT).copy(bytes, at - from, offset, offset + to - at);
    }
    return bytes;
  }

  private page(index: number): Buffer {
    if (index === this.currentIndex) return this.current;
    const page = this.pages.get(index) ?? viewOf(this.loadPage(index));
    this.pages.set(index, page);
    this.currentIndex = index;
    this.current = page;
    return page;
  }
}

function viewOf(page: ArrayBufferLike | Uint8Array): Buffer {
  return page instanceof Uint8Array ? Buffer.from(page.buffer, page.byteOffset, page.length) : Buffer.from(page);
}
