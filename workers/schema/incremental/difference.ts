// How one version of a document relates to the next, which is all that checking an edit needs to know.

import type { Segment } from '../../segment/segment.ts';

/** Consecutive siblings, or attributes of one element, that are unchanged with everything inside them. */
export interface KeptStretch {
  /** The position of the first node in each version. */
  before: number;
  after: number;
  /** All the nodes, not only the siblings. */
  count: number;
  /** Where they are stored. That stays the same from version to version, so it can key a cache. */
  source: Segment;
  sourceFirst: number;
}

/** The document node, or an element, that is in both versions but not inside a kept stretch. */
export interface OpenedNode {
  before: number;
  after: number;
  /** Its name, its attributes or its namespace declarations may differ. */
  isRetagged: boolean;
  /** Its list of children may differ. Otherwise only something further down does. */
  isRefilled: boolean;
}

/** A node of `after` that is neither kept nor opened is new, and such a node of `before` is gone. Both lists ascend. */
export interface Difference {
  /** Each holds just the one document, from position 0. */
  before: Segment;
  after: Segment;
  kept: KeptStretch[];
  /** The parent of every opened, new or removed node, and of every kept stretch, is here or is itself new or removed. */
  opened: OpenedNode[];
}
