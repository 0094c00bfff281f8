import type { DocumentInfo } from '../collection/describe.ts';
import type { StoredEncoding } from '../xml/encoding/codecs.ts';

/** A range of bytes in a segment's text. */
export interface TextSpan {
  commit: string;
  segment: string;
  from: number;
  to: number;
  /** The encoding to convert the text to, or null if the stored bytes are sent as they are. */
  encodeAs: StoredEncoding | null;
}

/** How to write a document as a file: the bytes of `opening`, followed by the text of `stretch`. */
export interface FilePlan {
  opening: Uint8Array;
  stretch: TextSpan;
}

export interface DocumentFile {
  document: DocumentInfo;
  plan: FilePlan;
  /** A plan in UTF-8, for when the text has a character that `plan`'s encoding lacks. Null if that cannot happen. */
  fallback: FilePlan | null;
}
