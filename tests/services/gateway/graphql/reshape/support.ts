import { readFileSync } from 'node:fs';

/** `parameters` are pairs, because some repeat. */
export function download(server, collection, file, parameters = [], options = {}) {
  const url = `${server.url}/collections/${encodeURIComponent(collection)}/${file}?${new URLSearchParams(parameters)}`;
  return fetch(url, { headers: { connection: 'close' }, ...options });
}

export const rowParameters = (xpath, columns) => [
  ['xpath', xpath],
  ...Object.entries(columns).map(([name, path]) => ['column', `${name}=${path}`]),
];

export const columnsOf = (columns) => Object.entries(columns).map(([name, xpath]) => ({ name, xpath }));

export async function putSchema(server, name, files) {
  const mutation =
    'mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { name } }';
  await server.data(mutation, { name, files: Object.entries(files).map(([uri, xml]) => ({ uri, xml })) });
}

/** The manual's code blocks in one language. */
export const examplesIn = (language) =>
  Array.from(
    readFileSync('docs/reshaping.md', 'utf8').matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
    ([, code]) => code,
  );
