/** The fields of a node that take no argument and give a string. */
export const PLAIN_FIELDS = ['oetid', 'path', 'text', 'xml'] as const;
export type PlainField = (typeof PLAIN_FIELDS)[number];
export type PlainFields = Partial<Record<PlainField, string>>;

/** Asks for these fields to be returned together with a page of nodes, which saves a second task. */
export interface LookAhead {
  fields: PlainField[];
  /** Fields that do not fit in this many bytes are left out. */
  maxBytes: number;
}

/** The bytes that each node is charged to the reply's budget, on top of the text of its fields. */
export const BYTES_PER_NODE = 200;
