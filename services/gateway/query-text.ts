// Decodes the bytes of a query or a module, from a file or from the body of a request.

// Node's own TextDecoder reads Windows-1252 as Latin-1 in some versions.
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { placeAfter, XylemError } from '../../workers/protocol/errors.ts';

/** https://www.w3.org/TR/xquery-31/#id-version-declaration */
const DECLARED_ENCODING = /^\s*xquery\s+(?:version\s*["'][\d.]+["']\s*)?encoding\s*["']([\w.-]+)["']/;
const HEAD_BYTES = 1024;

/** The encoding is the first of: what a byte-order mark says, `charset`, what the text declares, and UTF-8. */
export function decodeQueryText(bytes: Uint8Array, charset?: string): string {
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES)).toString('latin1');
  const encoding = encodingByForm(head) ?? charset ?? declaredEncoding(head) ?? 'utf-8';
  const strict = decoderFor(encoding);
  try {
    return strict.decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const advice = 'save it as UTF-8, or start it with a declaration such as xquery encoding "windows-1252";';
    const place = placeAfter(lenient.slice(0, lenient.indexOf('\ufffd')));
    throw XylemError.at('BAD_USER_INPUT', place, `the text is not valid ${strict.encoding.toUpperCase()}; ${advice}`);
  }
}

/** By its byte-order mark, or by the zero beside a first character that is ASCII. */
function encodingByForm(head: string): string | undefined {
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (head.startsWith('\xff\xfe') || head[1] === '\0') return 'utf-16le';
  return head.startsWith('\xfe\xff') || head[0] === '\0' ? 'utf-16be' : undefined;
}

function declaredEncoding(head: string): string | undefined {
  const declared = DECLARED_ENCODING.exec(head.replace(/\(:.*?:\)/gs, ' '))?.[1];
  // The declaration was read as single bytes, so a text that claims UTF-16 has been saved again since.
  return declared === undefined || /^utf-?16/i.test(declared) ? undefined : declared;
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new XylemError('BAD_USER_INPUT', `the encoding ${encoding} is not supported; use UTF-8`);
  }
}
