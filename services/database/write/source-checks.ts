import type { UploadSource } from '../../../workers/collection/write/build.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { checkUri } from '../names.ts';
import type { Settings } from '../settings.ts';

export function documentTooLarge(uri: string, limit: number): XylemError {
  return new XylemError('LIMIT_EXCEEDED', `${uri} is larger than ${limit} bytes (--max-document-bytes)`, { uri });
}

export function checkSources(sources: UploadSource[], { maxDocumentBytes }: Settings): void {
  const uris = new Set<string>();
  for (const { uri, content } of sources) {
    checkUri(uri);
    if (uris.has(uri)) throw new XylemError('BAD_USER_INPUT', `the URI ${uri} is given twice`, { uri });
    uris.add(uri);
    if (content.length * 3 > maxDocumentBytes && Buffer.byteLength(content) > maxDocumentBytes)
      throw documentTooLarge(uri, maxDocumentBytes);
  }
}
