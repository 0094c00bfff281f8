// The difference between one version of a document and the next, which is the input to incremental validation.

import type { Segment } from '../../segment/segment.ts';

/** Consecutive siblings, or attributes of one element, that are unchanged along with their subtrees. */
export interface KeptStretch {
  /** The position of the first node in each version. */
  before: number;
  after: number;
  /** The number of nodes, including the siblings' descendants. */
  count: number;
  /**
   * The segment and position where the nodes are stored. These are the same in every version, so they can key a cache.
   */
  source: Segment;
  sourceFirst: number;
}

/** The document node or an element that is in both versions, but is not part of a kept stretch. */
export interface OpenedNode {
  before: number;
  after: number;
  /** Its name, its attributes or its namespace declarations may differ. */
  isRetagged: boolean;
  /** Its list of children may differ. If this is false, any change is deeper down. */
  isRefilled: boolean;
}

/**
 * A node that is neither kept nor opened is new if it is in `after`, and removed if it is in `before`. Both lists are
 * in document order.
 */
export interface Difference {
  /** The two versions. Each is a segment that holds only this document, starting at position 0. */
  before: Segment;
  after: Segment;
  kept: KeptStretch[];
  /**
   * Includes the parent of every opened, new or removed node and kept stretch, unless that parent is new or removed.
   */
  opened: OpenedNode[];
}
