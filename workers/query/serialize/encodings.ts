// The encodings that a result can be written in: the forms of Unicode, and all others that an upload may have.

import { codecOf, encodingNamed } from '../../xml/encoding/codecs.ts';

export interface OutputEncoding {
  /** As the query spelled it. */
  name: string;
  /** It has every character, and a byte-order mark. */
  isUnicode: boolean;
  /** A reader needs the mark to tell the order of the bytes. */
  needsMark: boolean;
  /** `character` is one code point beyond ASCII. */
  has(character: string): boolean;
  encode(text: string): Uint8Array;
}

export const UTF_8: OutputEncoding = {
  name: 'UTF-8',
  isUnicode: true,
  needsMark: false,
  has: () => true,
  encode: (text) => Buffer.from(text),
};

const UNICODE_FORM = /^utf-?(?:(8)|(16|32)-?([bl]e)?)$/i;

/** Undefined if the encoding is not supported. */
export function outputEncoding(name: string): OutputEncoding | undefined {
  const form = UNICODE_FORM.exec(name);
  if (!form) return legacyEncoding(name);
  const [, isUtf8, bits, order] = form;
  if (isUtf8) return { ...UTF_8, name };
  const codec = codecOf({ encoding: `UTF-${bits}${order ?? 'BE'}` });
  return { ...UTF_8, name, needsMark: order === undefined, encode: (text) => codec.encode(text) as Buffer };
}

function legacyEncoding(name: string): OutputEncoding | undefined {
  const named = encodingNamed(name);
  const codec = named && codecOf(named);
  // Some encodings can only be read, and markup is taken to be ASCII in all the others.
  if (codec?.encode('<')?.toString('latin1') !== '<') return undefined;
  const known = new Map<string, boolean>();
  const has = (character: string): boolean => {
    let survives = known.get(character);
    if (survives === undefined) {
      const bytes = codec.encode(character);
      // U+FFFD is also what a byte with no character decodes to.
      survives = bytes !== null && character !== '\ufffd' && codec.decode(bytes) === character;
      known.set(character, survives);
    }
    return survives;
  };
  return { name, isUnicode: false, needsMark: false, has, encode: (text) => codec.encode(text) as Buffer };
}
