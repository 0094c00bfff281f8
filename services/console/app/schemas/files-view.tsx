import type { ReactNode } from 'react';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { SourceLines } from '../markup/source-lines.tsx';
import { go, linkWith, useAddress } from '../navigation/address.ts';
import { Waiting } from '../widgets/failure.tsx';

const FILES: Operation<{ schema: { files: { uri: string; text: string }[] } | null }> =
  'query ($schema: String!) { schema(name: $schema) { files { uri text } } }';

export function FilesView({ schema }: { schema: string }): ReactNode {
  const wanted = useAddress().parameters.get('file');
  const query = useLive(FILES, { schema });
  const files = query.data?.schema?.files;
  if (!files) return <Waiting for={query} />;
  const file = files.find(({ uri }) => uri === wanted) ?? files[0];
  return (
    <>
      <label className="actions">
        File
        <select value={file.uri} onChange={(event) => go(linkWith({ file: event.target.value }))}>
          {files.map(({ uri }) => (
            <option key={uri}>{uri}</option>
          ))}
        </select>
      </label>
      <SourceLines key={file.uri} text={file.text} />
    </>
  );
}
