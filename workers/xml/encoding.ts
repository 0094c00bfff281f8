// From an upload to UTF-8: https://www.w3.org/TR/xml/#sec-guessing

import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { placeAfter, XylemError } from '../errors.ts';
import { codePointLabel } from './characters.ts';

export interface DecodedSource {
  /** Valid UTF-8. */
  text: Buffer;
  encoding: string;
  byteOrderMark: boolean;
  /** The upload itself, kept only when encoding `text` again would not give the same bytes. */
  original?: Buffer;
}

interface Signature {
  bytes: number[];
  encoding: string;
  isMark: boolean;
}

const SIGNATURES: Signature[] = [
  { bytes: [0xef, 0xbb, 0xbf], encoding: 'UTF-8', isMark: true },
  { bytes: [0xff, 0xfe, 0, 0], encoding: 'UTF-32LE', isMark: true },
  { bytes: [0, 0, 0xfe, 0xff], encoding: 'UTF-32BE', isMark: true },
  { bytes: [0xff, 0xfe], encoding: 'UTF-16LE', isMark: true },
  { bytes: [0xfe, 0xff], encoding: 'UTF-16BE', isMark: true },
  { bytes: [0x3c, 0, 0, 0], encoding: 'UTF-32LE', isMark: false },
  { bytes: [0, 0, 0, 0x3c], encoding: 'UTF-32BE', isMark: false },
  { bytes: [0x3c, 0], encoding: 'UTF-16LE', isMark: false },
  { bytes: [0, 0x3c], encoding: 'UTF-16BE', isMark: false },
];

/** Space before it is an error, which the parser can name only once the text has been decoded. */
const DECLARATION = /^[ \t\r\n]*<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
export const DECLARATION_WINDOW = 1024;
const UNICODE_FORM = /^(?:utf-?(?:8|16|32)|(?:iso-10646-)?ucs-?[24]|unicode)/i;
/** Names that iconv-lite knows but that are not character sets. */
const TRANSFER_ENCODING = /^(?:base64|hex|binary|utf-?7|cesu)/i;
const ARCHIVES = new Map([
  ['PK\x03', 'a zip archive or an office file'],
  ['\x1f\x8b\x08', 'a gzip file'],
]);
const REPLACEMENT = '\ufffd';

export function decodeSource(content: string | Uint8Array): DecodedSource {
  if (typeof content === 'string') return { text: toUtf8(content), encoding: 'UTF-8', byteOrderMark: false };

  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const archive = ARCHIVES.get(bytes.toString('latin1', 0, 3));
  if (archive) throw XylemError.at('MALFORMED_XML', placeAfter(''), `this is ${archive}, not XML; unpack it first`);
  const signature = SIGNATURES.find((candidate) => candidate.bytes.every((byte, index) => bytes[index] === byte));
  const byteOrderMark = signature?.isMark ?? false;
  const body = bytes.subarray(signature?.isMark ? signature.bytes.length : 0);
  const opening = signature
    ? iconv.decode(body.subarray(0, DECLARATION_WINDOW), signature.encoding)
    : body.toString('latin1', 0, DECLARATION_WINDOW);
  const encoding = chooseEncoding(signature, opening);

  if (encoding === 'UTF-8') {
    if (!isUtf8(body)) failUtf8(body, DECLARATION.test(opening) || byteOrderMark);
    return { text: body, encoding, byteOrderMark };
  }
  const characters = decodeCharacters(body, encoding);
  const reversible = iconv.encodingExists(encoding) && iconv.encode(characters, encoding).equals(body);
  if (!reversible || !UNICODE_FORM.test(encoding)) checkReplacements(characters, body, encoding, reversible);
  return { text: toUtf8(characters), encoding, byteOrderMark, original: reversible ? undefined : bytes };
}

/** How to change the first bytes of UTF-8 text, so that it declares no other encoding. */
export function declareUtf8(opening: Buffer): { replaced: number; by: Buffer } {
  const characters = opening.toString();
  const mark = characters.startsWith('\ufeff') ? '\ufeff' : '';
  const match = DECLARATION.exec(characters.slice(mark.length));
  if (!match || /^utf-?8$/i.test(match[1])) return { replaced: 0, by: Buffer.alloc(0) };
  const before = mark + match[0].slice(0, -match[1].length - 1);
  return { replaced: Buffer.byteLength(before + match[1]), by: Buffer.from(`${before}UTF-8`) };
}

function chooseEncoding(signature: Signature | undefined, opening: string): string {
  const match = DECLARATION.exec(opening);
  if (!match) return signature?.encoding ?? 'UTF-8';
  const declared = match[1];
  const fail = (cause: string): never => {
    throw XylemError.at('MALFORMED_XML', placeAfter(match[0].slice(0, -declared.length - 1)), cause);
  };
  const actualWidth = signature ? codeUnitBits(signature.encoding) : 8;
  if (codeUnitBits(declared) !== actualWidth || (signature && !UNICODE_FORM.test(declared))) {
    const actual = signature?.encoding ?? 'an 8-bit encoding such as UTF-8';
    fail(`the declaration says ${declared}, but the file is saved in ${actual}; correct one of the two`);
  }
  if (signature) return signature.encoding;
  if (/^utf-?8$/i.test(declared)) return 'UTF-8';
  if (TRANSFER_ENCODING.test(declared) || !(iconv.encodingExists(declared) || isIso2022(declared))) {
    fail(`the encoding ${declared} is not supported; save the file as UTF-8`);
  }
  return declared.toUpperCase();
}

function codeUnitBits(encoding: string): number {
  if (/^(?:utf-?32|(?:iso-10646-)?ucs-?4)/i.test(encoding)) return 32;
  return UNICODE_FORM.test(encoding) && !/^utf-?8/i.test(encoding) ? 16 : 8;
}

const isIso2022 = (encoding: string): boolean => encoding.toUpperCase() === 'ISO-2022-JP';

function decodeCharacters(body: Buffer, encoding: string): string {
  // iconv-lite has no stateful encodings.
  if (isIso2022(encoding)) return new TextDecoder(encoding).decode(body);
  const characters = iconv.decode(body, encoding, { stripBOM: false });
  // It also drops the bytes of an unfinished last code unit without a word.
  const cutShort = body.length % (codeUnitBits(encoding) / 8) !== 0;
  return cutShort ? characters + REPLACEMENT : characters;
}

/** Decoders mark bad bytes with U+FFFD, which only GB18030 among the legacy encodings can really hold. */
function checkReplacements(characters: string, body: Buffer, encoding: string, reversible: boolean): void {
  const index = characters.indexOf(REPLACEMENT);
  if (index < 0 || (reversible && encoding === 'GB18030')) return;
  const before = characters.slice(0, index);
  const offset = iconv.encodingExists(encoding) ? iconv.encode(before, encoding).length : body.length;
  const culprit = offset < body.length ? `the byte ${byteLabel(body[offset])} is` : 'these bytes are';
  throw XylemError.at('MALFORMED_XML', placeAfter(before), `${culprit} not valid in the encoding ${encoding}`);
}

function failUtf8(body: Buffer, isStated: boolean): never {
  // Decoding and encoding again changes nothing before the first bad sequence.
  const repaired = Buffer.from(body.toString('utf8'));
  let offset = 0;
  while (offset < body.length && body[offset] === repaired[offset]) offset++;
  while ((repaired[offset] & 0xc0) === 0x80) offset--;
  const advice = isStated
    ? 'the file is not in the encoding it claims'
    : 'name the real encoding in a declaration, such as <?xml version="1.0" encoding="windows-1252"?>';
  const place = placeAfter(body.toString('utf8', 0, offset));
  throw XylemError.at('MALFORMED_XML', place, `the byte ${byteLabel(body[offset])} is not valid UTF-8; ${advice}`);
}

function toUtf8(characters: string): Buffer {
  if (characters.isWellFormed()) return Buffer.from(characters);
  const index = characters.search(/\p{Surrogate}/u);
  const cause = `${codePointLabel(characters.charCodeAt(index))} is half of a UTF-16 surrogate pair`;
  throw XylemError.at('MALFORMED_XML', placeAfter(characters.slice(0, index)), cause);
}

const byteLabel = (byte: number): string => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;
