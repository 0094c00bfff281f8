// A segment that a worker has built, on its way to the store.

import type { Violation } from '../../protocol/errors.ts';
import type { Block } from './blocks.ts';
import type { Reading } from './schema-revisions.ts';

export interface WrittenSegment {
  id: string;
  documentCount: number;
  textBytes: number;
  inlineElements: string[];
  readings: CountedReading[];
  blocks: Block[];
  /** Of an upload, each with the URI of its document. They are not stored. */
  warnings?: Violation[];
}

export interface CountedReading extends Reading {
  count: number;
}
