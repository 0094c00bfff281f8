import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { documentUrl, get } from '../api/client.ts';
import { formatBytes } from '../format.ts';
import { SourceLines } from '../markup/source-lines.tsx';
import { Waiting } from '../widgets/failure.tsx';
import type { StoredDocument } from './stored-document.ts';
import { wholeText } from './whole-text.ts';

const INITIAL_BYTES = 256 << 10;
const MAX_BYTES = 8 << 20;

interface Beginning {
  text: string;
  /** The number of bytes read, if that was not the whole document. */
  cutAt?: number;
}

function decoderFor(encoding: string): TextDecoder | null {
  try {
    return new TextDecoder(encoding);
  } catch {
    return null;
  }
}

/** Downloads the first `limit` bytes of the document as text, and cancels the rest. */
async function readBeginning(stored: StoredDocument, limit: number, signal: AbortSignal): Promise<Beginning> {
  const { collection, uri, version, encoding } = stored;
  let decoder = decoderFor(encoding);
  if (!decoder) {
    const text = await wholeText({ collection, uri, version }, signal);
    if (text !== null) return { text };
    throw new Error(`This browser cannot read ${encoding}, and the document is too large to convert. Download it.`);
  }
  const reader = ((await get(documentUrl(collection, uri), signal)).body as ReadableStream<Uint8Array>).getReader();
  let [text, bytes] = ['', 0];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    // TextDecoder takes "UTF-16" as little-endian, so check the first byte for big-endian text.
    if (bytes === 0 && decoder.encoding === 'utf-16le' && [0, 0xfe].includes(chunk.value[0]))
      decoder = new TextDecoder('utf-16be');
    text += decoder.decode(chunk.value.subarray(0, limit - bytes), { stream: true });
    bytes += chunk.value.length;
    if (bytes > limit) {
      await reader.cancel();
      return { text, cutAt: limit };
    }
  }
  return { text: text + decoder.decode() };
}

export function SourceView({ stored }: { stored: StoredDocument }): ReactNode {
  const [limit, setLimit] = useState(INITIAL_BYTES);
  const query = useQuery({
    queryKey: ['source', stored, limit],
    queryFn: ({ signal }) => readBeginning(stored, limit, signal),
    placeholderData: keepPreviousData,
  });
  if (!query.data) return <Waiting for={query} />;
  const { text, cutAt } = query.data;
  const readOn = cutAt && cutAt < MAX_BYTES ? () => setLimit(cutAt * 2) : undefined;
  return (
    <>
      {cutAt && (
        <p className="notice">
          This is the first {formatBytes(cutAt)}.{' '}
          {readOn ? 'More loads as you scroll.' : 'For the rest, open the tree or download the document.'}
        </p>
      )}
      <SourceLines text={text} onNearEnd={readOn} />
    </>
  );
}
