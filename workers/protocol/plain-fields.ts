/** The fields of a node that take no argument and give a string. */
export const PLAIN_FIELDS = ['oetid', 'path', 'text', 'xml'] as const;
export type PlainField = (typeof PLAIN_FIELDS)[number];
export type PlainFields = Partial<Record<PlainField, string>>;

/** Asks for fields of a page's nodes along with the page, which saves a trip to a worker. */
export interface LookAhead {
  fields: PlainField[];
  /** Fields that do not fit are left out. */
  maxBytes: number;
}

/** What a node is counted as in a reply, beside the text of its fields. */
export const BYTES_PER_NODE = 200;
