// Fetches models, and sends queries to the APIs that they give.

import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import { collectionUrl, type Operation, post, request, type Variables } from '../api/client.ts';
import type { Reply } from '../api/errors.ts';

const MODELS: Operation<{ models: { name: string }[] }> = '{ models { name } }';
const MODEL: Operation<{ model: { source: string } | null }> =
  'query ($name: String!) { model(name: $name) { source } }';
const DRAFT: Operation<{ draftModel: string }> = 'query ($collection: String!) { draftModel(collection: $collection) }';

export const useModels = (): UseQueryResult<{ models: { name: string }[] }> => useLive(MODELS);
export const useModel = (name: string): UseQueryResult<{ model: { source: string } | null }> =>
  useLive(MODEL, { name });
export const useDraftModel = (collection: string): UseQueryResult<{ draftModel: string }> =>
  useLive(DRAFT, { collection });

/** A model that the server serves, with `/graphql` and `/graphiql` under `url`. */
export interface ServedModel {
  url: string;
  source: string;
}

export const storedModel = (name: string, source: string): ServedModel => ({
  url: `/models/${encodeURIComponent(name)}`,
  source,
});
export const draftOf = (collection: string, source: string): ServedModel => ({
  url: collectionUrl(collection),
  source,
});

/** The reply may have both data and errors, since a value that is not of its type is an error at just its field. */
export const askModel = <Data>(
  { url }: ServedModel,
  query: Operation<Data>,
  variables: Variables,
  signal: AbortSignal,
): Promise<Reply<Data>> => post(`${url}/graphql`, query, variables, signal);

export const SAMPLE = 'query ($text: String!, $query: String!) { sampleModel(source: $text, query: $query) }';

/** Runs a query on a model that is not stored. */
export async function sampleModel<Data>(source: string, query: string, signal: AbortSignal): Promise<Reply<Data>> {
  return (await request<{ sampleModel: Reply<Data> }>(SAMPLE, { text: source, query }, signal)).sampleModel;
}
