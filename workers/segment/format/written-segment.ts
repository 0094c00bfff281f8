// A segment that a worker has built, on its way to the store.

import type { Violation } from '../../protocol/errors.ts';
import type { Block } from './blocks.ts';
import type { SchemaBinding } from './schema-revisions.ts';

export interface WrittenSegment {
  id: string;
  documentCount: number;
  textBytes: number;
  inlineElements: string[];
  readings: CountedBinding[];
  blocks: Block[];
  /** Of an upload, each with the URI of its document. They are not stored. */
  warnings?: Violation[];
}

export interface CountedBinding extends SchemaBinding {
  count: number;
}
