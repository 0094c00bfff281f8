import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { planFile } from '../../../workers/download/file-plan.ts';
import { measurePiece, readPiece } from '../../../workers/download/pieces.ts';
import { decodeSource } from '../../../workers/xml/encoding/encoding.ts';
import { failureOf, segmentOf, stringOf } from '../../support/in-memory.ts';

const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n`;
const withBytes = (encoding, hex) =>
  Buffer.concat([Buffer.from(`${declared(encoding)}<a>`), Buffer.from(hex, 'hex'), Buffer.from('</a>')]);

it.each([
  ['ISO-8859-1', 'e980', 'é\u0080'],
  ['iso-8859-2', 'b3', 'ł'],
  ['ISO-8859-15', 'a4', '€'],
  ['windows-1251', 'e6', 'ж'],
  ['windows-1252', '8093', '€“'],
  ['EUC-KR', 'b0cbbbf6', '검색'],
  ['EUC-JP', 'c8febdd1', '美術'],
  ['Shift_JIS', '955c94fc', '表美'],
  ['ISO-2022-JP', '1b2442487e1b2842', '美'],
  ['GB2312', 'd6d0cec4', '中文'],
  ['GBK', '8140', '丂'],
  ['Big5', 'a4a4a4e5', '中文'],
  ['macintosh', 'dbbdf0', '€\u03a9\uf8ff'],
  ['x-mac-roman', 'db', '€'],
  ['MacRoman', 'db', '€'],
  ['x-mac-cyrillic', 'a2ff', 'Ґ€'],
  ['csISO2022JP', '1b2442487e1b2842', '美'],
  ['KOI8-U', 'ae', 'ў'],
  ['GB18030', 'fe598431a437', '\u9fb4\ufffd'],
  ['GB2312', '95328236', '𠀀'],
  ['cp932', 'f941', '\ue69d'],
  ['TIS-620', '80a1', '€ก'],
  ['x-cp1251', 'e6', 'ж'],
  ['unicode-1-1-utf-8', 'c3a9', 'é'],
])('reads %s', (encoding, hex, text) => {
  expect(stringOf([withBytes(encoding, hex)], 'string(/a)')).toBe(text);
});

it.each(
  ['UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-8'].flatMap((encoding) => [
    [encoding, true],
    [encoding, false],
  ]),
)('reads %s, with a mark: %s', (encoding, addBOM) => {
  const xml = `${declared(encoding.replace(/[LB]E/, ''))}<a>𠮷\ufffd</a>`;
  const { text, ...rest } = decodeSource(iconv.encode(xml, encoding, { addBOM }));
  expect(text.toString()).toBe(xml);
  expect(rest).toEqual({ encoding, byteOrderMark: addBOM });
});

it('takes a string as already decoded, whatever it declares', () => {
  expect(stringOf(`\ufeff${declared('EUC-KR')}<a>é검</a>`, 'string(/a)')).toBe('é검');
});

it('keeps the upload itself where two byte sequences mean one character', () => {
  const upload = withBytes('Shift_JIS', '879081e0');
  const { text, nodes, documents } = segmentOf([upload]);
  expect(text.copy(nodes.to(0), nodes.to(0) + documents.at(0).originalBytes)).toEqual(upload);
  expect(segmentOf([withBytes('Shift_JIS', '81e0')]).documents.at(0).originalBytes).toBe(0);
});

it.each([
  [
    Buffer.from('<a>\ncaf\xe9</a>', 'latin1'),
    'line 2, column 4: the byte 0xE9 is not valid UTF-8; name the real encoding',
  ],
  [Buffer.from('<a>\xef\xbf', 'latin1'), 'line 1, column 4: the byte 0xEF is not valid UTF-8'],
  [withBytes('UTF-8', 'c3a9eda080'), 'line 2, column 5: the byte 0xED is not valid UTF-8'],
  [withBytes('US-ASCII', 'e9'), 'line 2, column 4: the byte 0xE9 is not valid in the encoding US-ASCII'],
  [withBytes('windows-1252', '4181'), 'line 2, column 5: the byte 0x81 is not valid in the encoding WINDOWS-1252'],
  [withBytes('EUC-KR', 'b0cbff'), 'line 2, column 5: the byte 0xFF is not valid in the encoding EUC-KR'],
  [withBytes('Shift_JIS', '955ca0'), 'line 2, column 5: the byte 0xA0 is not valid in the encoding SHIFT_JIS'],
  [withBytes('x-cp1252', '81'), 'the byte 0x81 is not valid in the encoding X-CP1252'],
  [withBytes('ISO-2022-KR', ''), 'the encoding ISO-2022-KR is not supported'],
  [withBytes('KLINGON', ''), 'line 1, column 31: the encoding KLINGON is not supported'],
  [withBytes('UTF-16', ''), 'the declaration says UTF-16, but the file is saved in an 8-bit encoding'],
  [
    iconv.encode(`${declared('UTF-8')}<a/>`, 'UTF-16LE', { addBOM: true }),
    'the declaration says UTF-8, but the file is saved in UTF-16LE',
  ],
  [Buffer.from('fffe3c0061002f003e0020', 'hex'), 'not valid in the encoding UTF-16LE'],
  [
    Buffer.from('fffe3c0061003e0000d83c002f0061003e00', 'hex'),
    'line 1, column 4: U+D800 is half of a UTF-16 surrogate pair',
  ],
])('refuses wrong bytes, case %#', (bytes, message) => {
  expect(failureOf(() => segmentOf([bytes]))).toMatchObject({
    code: 'MALFORMED_XML',
    message: expect.stringContaining(message),
  });
});

const inEncoding = (encoding, declaration, text = 'é') =>
  iconv.encode(`${declaration ? declared(declaration) : ''}<a>${text}</a>`, encoding);

it.each([
  ['there is no declaration', inEncoding('latin1'), 'ISO-8859-1', 'é'],
  ['the declaration cannot be right', inEncoding('latin1', 'UTF-8'), 'ISO-8859-1', 'é'],
  ['a string kept its declaration', inEncoding('utf8', 'UTF-16', 'x'), 'utf-8', 'x'],
  ['a proxy has transcoded it', inEncoding('koi8-r', 'windows-1251', 'ж'), 'KOI8-R', 'ж'],
  ['it says more than Latin-1', inEncoding('cp1252', 'ISO-8859-1', '€'), 'windows-1252', '€'],
  ['the bytes only look like ASCII', Buffer.from('<a>\x1b$B$"\x1b(B</a>'), 'ISO-2022-JP', 'あ'],
  ['UTF-16 has no mark', Buffer.from(' <a>x</a>', 'utf16le'), 'UTF-16LE', 'x'],
])('reads by the charset where %s', (_, bytes, charset, value) => {
  const { text, encoding } = decodeSource(bytes, charset);
  expect([encoding, `${text}`]).toEqual(['UTF-8', expect.stringContaining(`<a>${value}</a>`)]);
});

it.each([
  ['a mark outranks it', Buffer.from('\ufeff<a>é</a>', 'utf16le'), 'ISO-8859-1'],
  ['the bytes are UTF-8', inEncoding('utf8'), 'ISO-8859-1'],
  ['the bytes are not UTF-8', inEncoding('latin1', 'ISO-8859-1'), 'utf-8'],
  ["it is a library's default", inEncoding('sjis', 'Shift_JIS', '美'), 'ISO-8859-1'],
  ["it is Windows' default", inEncoding('cp1251', 'windows-1251', 'ж'), 'Cp1252'],
  ['it agrees', inEncoding('cp1251', 'windows-1251', 'ж'), 'cp1251'],
  ['it is unknown', inEncoding('latin1', 'ISO-8859-1'), 'binary'],
  ['it would make nonsense', inEncoding('latin1', 'ISO-8859-1', 'éé'), 'UTF-16'],
  ['the document has escapes', withBytes('ISO-2022-JP', '1b2442487e1b2842'), 'ISO-2022-JP'],
])('reads as without the charset where %s', (_, bytes, charset) => {
  expect(decodeSource(bytes, charset)).toEqual(decodeSource(bytes));
});

it.each(['utf-8', 'ISO-8859-1'])('reads a document that declares ISO-2022-JP, sent as %s', (charset) => {
  expect(`${decodeSource(withBytes('ISO-2022-JP', '1b2442487e1b2842'), charset).text}`).toContain('美');
});

it('says so when neither the charset nor the document gives an encoding that reads it', () => {
  expect(failureOf(() => decodeSource(inEncoding('latin1'), 'klingon')).message).toContain('the charset klingon');
});

it('gives back the bytes of a document that format 1 read with another table', () => {
  const stored = segmentOf([`${declared('macintosh')}<a>¤\u2126</a>`]);
  const document = () => ({ ...stored.documents.at(0), encoding: 'MACINTOSH' });
  const { plan } = planFile('commit', { live: { segment: stored, entry: stored, document }, ordinal: 0 });
  expect(measurePiece(stored.text, plan.stretch).size).not.toBeNull();
  expect(Buffer.from(readPiece(stored.text, plan.stretch).bytes)).toEqual(withBytes('macintosh', 'dbbd'));
});
