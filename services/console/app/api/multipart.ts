import type { Operation, Variables } from './client.ts';
import { dataOf, type Reply, unreachable } from './errors.ts';
import { credentials } from './key.ts';

export interface NamedFile {
  uri: string;
  file: Blob;
}

/** Sends `files` as the variable `$sources`. It uses XMLHttpRequest, because fetch does not report upload progress. */
export async function requestWithFiles<Data>(
  query: Operation<Data>,
  variables: Variables,
  files: NamedFile[],
  onProgress?: (fraction: number) => void,
): Promise<Data> {
  const body = new FormData();
  const sources = files.map(({ uri }) => ({ uri, file: null }));
  const places = files.map((_, index) => [index, [`variables.sources.${index}.file`]]);
  body.set('operations', JSON.stringify({ query, variables: { ...variables, sources } }));
  body.set('map', JSON.stringify(Object.fromEntries(places)));
  for (const [index, { file }] of files.entries()) body.set(`${index}`, file, `${index}`);

  const exchange = new XMLHttpRequest();
  exchange.open('POST', '/graphql');
  exchange.responseType = 'json';
  for (const [name, value] of Object.entries({ 'apollo-require-preflight': '1', ...credentials() }))
    exchange.setRequestHeader(name, value);
  exchange.upload.onprogress = ({ loaded, total }) => onProgress?.(total > 0 ? loaded / total : 0);
  await new Promise((resolve, reject) => {
    exchange.onload = resolve;
    exchange.onerror = () => reject(unreachable());
    exchange.send(body);
  });
  return dataOf(exchange.response as Reply<Data> | null, exchange.status);
}
