import type { DocumentInfo } from '../collection/describe.ts';
import type { StoredEncoding } from '../xml/encoding/codecs.ts';

/** A stretch of a segment's text. */
export interface TextSpan {
  commit: string;
  segment: string;
  from: number;
  to: number;
  /** Null if the stored bytes go out as they are. */
  encodeAs: StoredEncoding | null;
}

/** A document as a file: `opening`, and then the stretch. */
export interface FilePlan {
  opening: Uint8Array;
  stretch: TextSpan;
}

export interface DocumentFile {
  document: DocumentInfo;
  plan: FilePlan;
  /** In UTF-8, for when the encoding of `plan` turns out to lack a character. Null if it lacks none. */
  fallback: FilePlan | null;
}
