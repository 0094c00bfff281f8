import { type Operation, request } from '../api/client.ts';
import { ifSmall } from '../markup/size.ts';

const OF_VERSION = 'query ($collection: String!, $uri: String!, $version: Int)';
const DOCUMENT = 'document(collection: $collection, uri: $uri, version: $version)';
const IS_SMALL: Operation<{ document: { root: { select: { totalCount: number } } } | null }> =
  `${OF_VERSION} { ${DOCUMENT} { root { select(xpath: "${ifSmall(100_000, 5_000_000)}", first: 0) { totalCount } } } }`;
const TEXT: Operation<{ document: { xml: string } | null }> = `${OF_VERSION} { ${DOCUMENT} { xml } }`;

/** The text of one version of a document, or null if it is too large to load at once. */
export async function wholeText(
  variables: { collection: string; uri: string; version: number },
  signal: AbortSignal,
): Promise<string | null> {
  const isSmall = (await request(IS_SMALL, variables, signal)).document?.root.select.totalCount === 1;
  return isSmall ? ((await request(TEXT, variables, signal)).document?.xml ?? null) : null;
}
