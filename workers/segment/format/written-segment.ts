// A segment that a worker has built, on its way to the store.

import type { Violation } from '../../protocol/errors.ts';
import type { Block } from './blocks.ts';
import type { SchemaBinding } from './schema-revisions.ts';
import type { WordRules } from './word-rules.ts';

export interface WrittenSegment {
  id: string;
  documentCount: number;
  textBytes: number;
  wordRules: WordRules;
  /** How many of its documents were stored with each schema. */
  readings: CountedBinding[];
  blocks: Block[];
  /** Validation warnings to give back to whoever uploaded it, each with its document's URI. They are not stored. */
  warnings?: Violation[];
}

export interface CountedBinding extends SchemaBinding {
  count: number;
}
