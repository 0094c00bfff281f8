/**
 * A large value of a reply, which a worker has already written as JSON: the pieces of its text, in UTF-8. The main
 * thread sends them as they are, and is spared building the value only to write it out again.
 */
export interface EncodedJson {
  pieces: Uint8Array[];
}

/** A value with fewer characters is quicker to send in the ordinary way. */
export const MIN_ENCODED_LENGTH = 128 << 10;
