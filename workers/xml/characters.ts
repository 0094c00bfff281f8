// Character classes of XML 1.0, fifth edition: https://www.w3.org/TR/xml/#charsets

const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const EXCLAMATION = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const SLASH = 0x2f;
export const SEMICOLON = 0x3b;
export const LESS_THAN = 0x3c;
export const EQUALS = 0x3d;
export const GREATER_THAN = 0x3e;
export const QUESTION = 0x3f;
export const RIGHT_BRACKET = 0x5d;

/** NameStartChar and NameChar without the colon, as ranges to put inside a regular expression's `[...]`. */
export const NAME_START_RANGES =
  'A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f' +
  '\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}';
export const NAME_RANGES = `\u0300-\u036f${NAME_START_RANGES}\\-.0-9\u00b7\u203f-\u2040`;
export const NC_NAME_PATTERN = `[${NAME_START_RANGES}][${NAME_RANGES}]*`;

const NAME = new RegExp(`^[:${NAME_START_RANGES}][${NAME_RANGES}:]*$`, 'u');
const NAME_TOKEN = new RegExp(`^[${NAME_RANGES}:]+$`, 'u');
const NC_NAME = new RegExp(`^${NC_NAME_PATTERN}$`, 'u');
const QUALIFIED_NAME = new RegExp(`^${NC_NAME_PATTERN}(?::${NC_NAME_PATTERN})?$`, 'u');

export const isName = (text: string): boolean => NAME.test(text);
export const isNameToken = (text: string): boolean => NAME_TOKEN.test(text);
export const isNcName = (text: string): boolean => NC_NAME.test(text);
export const isQualifiedName = (text: string): boolean => QUALIFIED_NAME.test(text);

/** A look-up table with an entry for each byte value: 1 if `holds` is true of it, otherwise 0. */
export function byteClass(holds: (byte: number) => boolean): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => (holds(byte) ? 1 : 0));
}

/** Bytes that may be part of a name. Non-ASCII bytes all pass here, and are checked once the name is decoded. */
export const NAME_BYTE = byteClass((byte) => byte >= 0x80 || isNameToken(String.fromCharCode(byte)));

export function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN;
}

export function isXmlCharacter(code: number): boolean {
  if (code < SPACE) return isSpace(code);
  return code <= 0xd7ff || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

/** In valid UTF-8, only these bytes can start a character that XML forbids: controls, U+FFFE and U+FFFF. */
export function mayStartForbiddenCharacter(byte: number): boolean {
  return (byte < SPACE && !isSpace(byte)) || byte === 0xef;
}

/** Whether this is one of the control characters that XML 1.1 allows and XML 1.0 does not. */
export const isControlOf11 = (code: number): boolean => code > 0 && code < SPACE && !isSpace(code);

export function codePointLabel(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}
