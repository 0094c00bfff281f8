// Uses sax-wasm to find where start tags end. It does not check well-formedness, so the callers still check every byte.

import { SAXParser, SaxEventType } from 'sax-wasm';
import { EXCLAMATION, LESS_THAN, QUESTION } from './characters.ts';

/** sax-wasm copies its input into its own stack area, so each write must be far smaller than that area's 1 MiB. */
const WINDOW_BYTES = 64 * 1024;
/**
 * The offset of `byteOffsets.end` in sax-wasm's `Tag` struct. sax-wasm checks the version of this ABI when it loads.
 */
const TAG_END_FIELD = 104;

let parser: SAXParser | undefined;
let memory: Int32Array = new Int32Array(0);
let tagEnds: number[] = [];

export async function loadTagFinder(module: WebAssembly.Module): Promise<void> {
  const loading = new SAXParser(SaxEventType.OpenTag);
  // Reading the one field that we need, instead of building event objects, saves a third of the time.
  loading.eventTrap = (_event: number, pointer: number): void => {
    if (memory.length === 0 && loading.wasmSaxParser) memory = new Int32Array(loading.wasmSaxParser.memory.buffer);
    tagEnds.push(memory[(pointer + TAG_END_FIELD) >> 2]);
  };
  await loading.prepareWasm(module);
  memory = new Int32Array(0);
  parser = loading;
}

/** Finds the start tags of one text, one window of bytes at a time as the parser advances. */
export class TagFinder {
  private readonly bytes: Buffer;
  private windowFrom = 0;
  private windowTo = 0;
  private ends: number[] = [];
  private next = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /**
   * The offset just after the start tag at `at`, or -1 if sax-wasm finds none. `at` must never decrease between calls.
   */
  endOf(at: number): number {
    if (at >= this.windowTo) this.scanWindow(at);
    while (this.next < this.ends.length) {
      const end = this.windowFrom + this.ends[this.next++];
      if (end > at) return end;
    }
    return -1;
  }

  private scanWindow(from: number): void {
    if (!parser) throw new Error('loadTagFinder has not been called');
    const window = this.bytes.subarray(from, from + WINDOW_BYTES);
    const length = safeLength(window, from + window.length === this.bytes.length);
    tagEnds = [];
    parser.write(window.subarray(0, length));
    parser.end();
    this.ends = tagEnds;
    this.next = 0;
    this.windowFrom = from;
    this.windowTo = from + length;
  }
}

/**
 * How much of a window to scan. It stops before a `<`, so that no tag is split, and before any comment, CDATA section
 * or processing instruction, because sax-wasm misreads some of those.
 */
function safeLength(window: Buffer, reachesEnd: boolean): number {
  const length = lengthBefore(window.subarray(0, lengthBefore(window, EXCLAMATION)), QUESTION);
  if (length < window.length || reachesEnd) return length;
  return window.lastIndexOf(LESS_THAN) || length;
}

/** The length up to the first `<` that `marker` follows. It searches for the marker, which is far rarer than `<`. */
function lengthBefore(window: Buffer, marker: number): number {
  for (let at = window.indexOf(marker, 2); at >= 0; at = window.indexOf(marker, at + 1)) {
    if (window[at - 1] === LESS_THAN) return at - 1;
  }
  return window.length;
}
