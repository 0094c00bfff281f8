/** The limits that workers enforce. Each is a setting. */
export interface Limits {
  maxDepth: number;
  /** Bytes that entities and attribute defaults may add to one document. */
  maxEntityBytes: number;
  /** The same, as a multiple of the document's own size. */
  maxEntityRatio: number;
}
