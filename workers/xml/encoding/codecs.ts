// Chooses the conversion table for each character encoding.
//
// Names and tables are those of https://encoding.spec.whatwg.org/, with two exceptions. Browsers read US-ASCII and
// ISO-8859-1, -9 and -11 as Windows code pages, but XML processors read them as they are defined, and so do we. And a
// byte that a Windows code page leaves unassigned is an error and not a control character, because it nearly always
// means that the file is in another encoding. iconv-lite does both, and also has many encodings that browsers lack.

import { normalizeEncoding } from '@exodus/bytes/encoding-lite.js';
import { createMultibyteDecoder, createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteDecoder, createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import iconv from 'iconv-lite';

export interface Codec {
  /** Invalid bytes are decoded as U+FFFD. */
  decode(bytes: Uint8Array): string;
  /** If the encoding lacks a character, this returns null or bytes that decode to a different character. */
  encode(text: string): Buffer | null;
  /** Whether all the bytes are valid. It is needed because some encodings can represent a real U+FFFD. */
  isValid?(bytes: Uint8Array): boolean;
}

/** A stored document's encoding. The table matters: only the one that decoded the text gives the same bytes back. */
export interface StoredEncoding {
  /** The encoding's name as the document declared it. */
  encoding: string;
  /** The WHATWG name of the table that decoded it. If absent, iconv-lite's table for `encoding` was used. */
  table?: string;
}

/** Names that iconv-lite knows but that are not character sets. */
const TRANSFER_ENCODING = /^(?:base64|hex|binary|(?:unicode-?1-?1-?)?utf-?7|cesu)/i;

/** Codecs for the encodings that iconv-lite lacks, or in which it differs from the WHATWG standard. */
const TABLES: Record<string, Codec> = {
  macintosh: singleByte('macintosh'),
  'x-mac-cyrillic': singleByte('x-mac-cyrillic'),
  'koi8-u': singleByte('koi8-u'),
  'x-user-defined': singleByte('x-user-defined'),
  gbk: multiByte('gbk'),
  gb18030: multiByte('gb18030'),
  shift_jis: multiByte('shift_jis'),
  'euc-jp': multiByte('euc-jp'),
  // Node's decoder uses the standard's table, and also accepts a line that ends without switching back to ASCII.
  'iso-2022-jp': { decode: (bytes) => new TextDecoder('iso-2022-jp').decode(bytes), encode: () => null },
};

/** Common encoding names that the WHATWG standard lacks, with their punctuation removed. */
const OTHER_NAMES = new Map([
  ['macroman', 'macintosh'],
  ['koi8u', 'koi8-u'],
  ['cp21866', 'koi8-u'],
  ['cp932', 'shift_jis'],
  ['windows932', 'shift_jis'],
  ['shiftjis', 'shift_jis'],
  ['eucjp', 'euc-jp'],
  ['cp936', 'gbk'],
  ['ms936', 'gbk'],
  ['windows936', 'gbk'],
  ['euccn', 'gbk'],
  ['gb18030', 'gb18030'],
]);

/** How to decode a document that declares this encoding, or undefined if it is not supported. */
export function encodingNamed(label: string): StoredEncoding | undefined {
  if (TRANSFER_ENCODING.test(label)) return undefined;
  const encoding = label.toUpperCase();
  const standard = normalizeEncoding(label) ?? OTHER_NAMES.get(label.toLowerCase().replace(/[^a-z0-9]/g, ''));
  if (standard && standard in TABLES) return { encoding, table: standard };
  // TIS-620 is read as windows-874, which only adds characters where TIS-620 has none, not even controls.
  if (iconv.encodingExists(label) && encoding !== 'TIS-620') return { encoding };
  return standard && iconv.encodingExists(standard) ? { encoding, table: standard } : undefined;
}

export function codecOf({ encoding, table }: StoredEncoding): Codec {
  if (table !== undefined && table in TABLES) return TABLES[table];
  const name = table ?? encoding;
  return {
    decode: (bytes) => iconv.decode(bytes, name, { stripBOM: false }),
    encode: (text) => encodeWithIconv(text, name),
  };
}

function encodeWithIconv(text: string, name: string): Buffer | null {
  return iconv.encodingExists(name) ? iconv.encode(text, name) : null;
}

function singleByte(name: string): Codec {
  return {
    decode: (bytes) => createSinglebyteDecoder(name, true)(bytes),
    encode: (text) => bufferOrNull(() => createSinglebyteEncoder(name)(text)),
  };
}

function multiByte(name: string): Codec {
  return {
    decode: (bytes) => createMultibyteDecoder(name, true)(bytes),
    // The standard decodes the three-byte forms of EUC-JP but never encodes them, so fall back on iconv-lite for those.
    encode: (text) => bufferOrNull(() => createMultibyteEncoder(name)(text)) ?? encodeWithIconv(text, name),
    isValid: (bytes) => resultOrNull(() => createMultibyteDecoder(name)(bytes)) !== null,
  };
}

function bufferOrNull(encode: () => Uint8Array): Buffer | null {
  const bytes = resultOrNull(encode);
  return bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The standard's strict encoders and decoders throw a TypeError for input that they cannot convert. */
function resultOrNull<Result>(convert: () => Result): Result | null {
  try {
    return convert();
  } catch (error) {
    if (error instanceof TypeError) return null;
    throw error;
  }
}
