// Detects an upload's encoding, and converts it to UTF-8: https://www.w3.org/TR/xml/#sec-guessing

import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { placeAfter, XylemError } from '../../protocol/errors.ts';
import { codePointLabel } from '../characters.ts';
import { codecOf, encodingNamed, type StoredEncoding } from './codecs.ts';

export interface DecodedSource extends StoredEncoding {
  /** The document as valid UTF-8. */
  text: Buffer;
  byteOrderMark: boolean;
  /** The uploaded bytes, kept only if encoding `text` again would not reproduce them. */
  original?: Buffer;
}

interface Signature {
  bytes: number[];
  encoding: string;
  isMark: boolean;
}

/** An upload, with what its first bytes show about its encoding. */
interface SniffedFile {
  bytes: Buffer;
  /** The bytes after any byte-order mark. */
  body: Buffer;
  signature: Signature | undefined;
  declaration: RegExpExecArray | null;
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

/**
 * Leading white space is an error, but is matched here so that the text can be decoded and the parser can report it.
 */
const DECLARATION = /^[ \t\r\n]*<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
export const DECLARATION_WINDOW = 1024;
const UNICODE_FORM = /^(?:utf-?(?:8|16|32)|(?:iso-10646-)?ucs-?[24]|(?:cs|x-)?unicode)/i;
const UTF_8 = /^(?:utf-?8|unicode-1-1-utf-8|unicode11utf8|(?:x-)?unicode20utf8)$/i;
const LATIN_1 = /^(?:iso[-_]?8859[-_]?1|latin-?1)$/i;
const WINDOWS_1252 = /^(?:windows-|cp)1252$/i;
const ESCAPE = 0x1b;
const ARCHIVES = new Map([
  ['PK\x03', 'a zip archive or an office file'],
  ['\x1f\x8b\x08', 'a gzip file'],
]);
const REPLACEMENT = '\ufffd';

/**
 * Decodes an upload. `charset` is from its Content-Type. A document that can only be decoded by that charset is
 * recorded as UTF-8, like one sent as a string, because its own bytes do not say how to read them.
 */
export function decodeSource(content: string | Uint8Array, charset?: string): DecodedSource {
  if (typeof content === 'string') return fromString(content);

  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const archive = ARCHIVES.get(bytes.toString('latin1', 0, 3));
  if (archive) throw XylemError.at('MALFORMED_XML', placeAfter(''), `this is ${archive}, not XML; unpack it first`);
  const file = sniff(bytes);
  return charset === undefined ? decodeFile(file) : decodeLabelled(file, charset);
}

/**
 * How to make UTF-8 text declare UTF-8 if it declares another encoding: replace its first `replaced` bytes with `by`.
 */
export function declareUtf8(opening: Buffer): { replaced: number; by: Buffer } {
  const characters = opening.toString();
  const mark = characters.startsWith('\ufeff') ? '\ufeff' : '';
  const match = DECLARATION.exec(characters.slice(mark.length));
  if (!match || UTF_8.test(match[1])) return { replaced: 0, by: Buffer.alloc(0) };
  const before = mark + match[0].slice(0, -match[1].length - 1);
  return { replaced: Buffer.byteLength(before + match[1]), by: Buffer.from(`${before}UTF-8`) };
}

const fromString = (text: string): DecodedSource => ({ text: toUtf8(text), encoding: 'UTF-8', byteOrderMark: false });

function sniff(bytes: Buffer): SniffedFile {
  const signature = SIGNATURES.find((candidate) => candidate.bytes.every((byte, index) => bytes[index] === byte));
  const body = bytes.subarray(signature?.isMark ? signature.bytes.length : 0);
  const opening = signature
    ? iconv.decode(body.subarray(0, DECLARATION_WINDOW), signature.encoding)
    : body.toString('latin1', 0, DECLARATION_WINDOW);
  return { bytes, body, signature, declaration: DECLARATION.exec(opening) };
}

/** Decodes a file according to its own byte-order mark and XML declaration. */
function decodeFile(file: SniffedFile): DecodedSource {
  const { bytes, body, signature, declaration } = file;
  const byteOrderMark = signature?.isMark ?? false;
  const chosen = chooseEncoding(file);
  if (chosen.encoding === 'UTF-8') {
    if (!isUtf8(body)) failUtf8(body, declaration !== null || byteOrderMark);
    return { text: body, encoding: 'UTF-8', byteOrderMark };
  }
  const characters = decodeCharacters(body, chosen);
  const isReversible = codecOf(chosen).encode(characters)?.equals(body);
  return { text: toUtf8(characters), ...chosen, byteOrderMark, original: isReversible ? undefined : bytes };
}

/**
 * Decodes a file that came with a charset. https://www.rfc-editor.org/rfc/rfc7303#section-3.2 ranks a byte-order mark
 * above the charset, and the charset above the declaration. But many clients send a charset without looking at the
 * bytes, so it is ignored when they show it to be wrong.
 */
function decodeLabelled(file: SniffedFile, charset: string): DecodedSource {
  const own = orFault(() => decodeFile(file));
  const isReadable = !(own instanceof XylemError);
  if (isReadable && outranks(file, own, charset)) return own;
  const labelled = orFault(() => decodeAsCharset(file, charset));
  if (!(labelled instanceof XylemError)) return isReadable && own.text.equals(labelled.text) ? own : labelled;
  if (isReadable) return own;
  throw file.signature || file.declaration ? own : labelled;
}

/** Whether the file's own encoding should be trusted over the charset in its Content-Type. */
function outranks({ body, signature }: SniffedFile, own: DecodedSource, charset: string): boolean {
  if (signature) return true;
  // ISO-2022-JP and UTF-16 can also be all ASCII bytes, but then contain ESC or NUL, which XML forbids.
  if (isAscii(body)) return !own.text.includes(ESCAPE) && !own.text.includes(0);
  // Text in another encoding is almost never valid UTF-8 by chance.
  if (own.encoding === 'UTF-8') return true;
  // HTTP libraries default to Latin-1, or on Windows to windows-1252, so those charsets say little. The exception is
  // windows-1252 on a file that declares Latin-1, which is likely to be a real correction.
  return LATIN_1.test(charset) || (WINDOWS_1252.test(charset) && !LATIN_1.test(own.encoding));
}

function decodeAsCharset({ body, signature }: SniffedFile, charset: string): DecodedSource {
  const name = signature?.encoding ?? (UTF_8.test(charset) ? 'UTF-8' : charset);
  const refusal = (cause: string): XylemError =>
    XylemError.at('MALFORMED_XML', placeAfter(''), `the Content-Type has the charset ${charset}, ${cause}`);
  if (name === 'UTF-8') {
    if (!isUtf8(body)) failUtf8(body, true);
    return { text: body, encoding: name, byteOrderMark: false };
  }
  const named = encodingNamed(name);
  if (!named) throw refusal('which is not supported; send the document as UTF-8');
  const characters = decodeCharacters(body, named);
  if (!/^[ \t\r\n]*</.test(characters)) throw refusal('and read that way the document does not start with <');
  return fromString(characters);
}

function orFault(decode: () => DecodedSource): DecodedSource | XylemError {
  try {
    return decode();
  } catch (error) {
    if (error instanceof XylemError) return error;
    throw error;
  }
}

function chooseEncoding({ signature, declaration }: SniffedFile): StoredEncoding {
  if (!declaration) return { encoding: signature?.encoding ?? 'UTF-8' };
  const declared = declaration[1];
  const fail = (cause: string): never => {
    throw XylemError.at('MALFORMED_XML', placeAfter(declaration[0].slice(0, -declared.length - 1)), cause);
  };
  const actualWidth = signature ? codeUnitBits(signature.encoding) : 8;
  if (codeUnitBits(declared) !== actualWidth || (signature && !UNICODE_FORM.test(declared))) {
    const actual = signature?.encoding ?? 'an 8-bit encoding such as UTF-8';
    fail(`the declaration says ${declared}, but the file is saved in ${actual}; correct one of the two`);
  }
  if (signature) return { encoding: signature.encoding };
  if (UTF_8.test(declared)) return { encoding: 'UTF-8' };
  return encodingNamed(declared) ?? fail(`the encoding ${declared} is not supported; save the file as UTF-8`);
}

function codeUnitBits(encoding: string): number {
  if (/^(?:utf-?32|(?:iso-10646-)?ucs-?4)/i.test(encoding)) return 32;
  return UNICODE_FORM.test(encoding) && !/^utf-?8/i.test(encoding) && !UTF_8.test(encoding) ? 16 : 8;
}

/** Decodes the bytes, and throws at the first that are not valid in the encoding. */
function decodeCharacters(body: Buffer, named: StoredEncoding): string {
  const { encoding } = named;
  const codec = codecOf(named);
  // iconv-lite silently drops an incomplete code unit at the end.
  const isCutShort = body.length % (codeUnitBits(encoding) / 8) !== 0;
  const characters = codec.decode(body) + (isCutShort ? REPLACEMENT : '');
  // Decoders replace invalid bytes with U+FFFD, but a few encodings can also contain a real U+FFFD.
  const index = characters.indexOf(REPLACEMENT);
  if (index < 0 || codec.isValid?.(body)) return characters;
  if (UNICODE_FORM.test(encoding) && codec.encode(characters)?.equals(body)) return characters;
  const before = characters.slice(0, index);
  const offset = codec.encode(before)?.length ?? body.length;
  const culprit = offset < body.length ? `the byte ${byteLabel(body[offset])} is` : 'these bytes are';
  throw XylemError.at('MALFORMED_XML', placeAfter(before), `${culprit} not valid in the encoding ${encoding}`);
}

function failUtf8(body: Buffer, isStated: boolean): never {
  // Find the first invalid sequence: decoding and encoding again leaves everything before it unchanged.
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
