// Routing. The state of every view is in the URL's fragment, such as #/collections/NAME/query?xpath=…

import { Signal, useSignal } from '../signal.ts';

export interface Address {
  segments: string[];
  parameters: URLSearchParams;
}

export type ParameterValues = Record<string, string | number | string[] | null | undefined>;

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function readAddress(): Address {
  const [, path, query] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) as string[];
  return { segments: path.split('/').filter(Boolean).map(decode), parameters: new URLSearchParams(query) };
}

const address = new Signal(readAddress());
addEventListener('hashchange', () => address.set(readAddress()));

export const useAddress = (): Address => useSignal(address);

export function withParameters(values: ParameterValues, base?: URLSearchParams): URLSearchParams {
  const parameters = new URLSearchParams(base);
  for (const [name, value] of Object.entries(values)) {
    parameters.delete(name);
    for (const item of [value ?? []].flat()) if (item !== '') parameters.append(name, `${item}`);
  }
  return parameters;
}

function linkTo(segments: string[], values: ParameterValues = {}, base?: URLSearchParams): string {
  const query = withParameters(values, base).toString();
  return `#/${segments.map(encodeURIComponent).join('/')}${query && `?${query}`}`;
}

export const collectionLink = (collection: string, view?: string, values?: ParameterValues): string =>
  linkTo(['collections', collection, ...(view ? [view] : [])], values);

export const documentLink = (collection: string, uri: string, view?: string, values?: ParameterValues): string =>
  linkTo(['collections', collection, 'documents', uri, ...(view ? [view] : [])], values);

export const schemaLink = (schema: string, view?: string): string =>
  linkTo(['schemas', schema, ...(view ? [view] : [])]);

export const moduleLink = (namespace: string, values?: ParameterValues): string =>
  linkTo(['modules', namespace], values);

export const modelLink = (model: string, view?: string): string => linkTo(['models', model, ...(view ? [view] : [])]);

/** The page that starts a model from a collection's draft. */
export const newModelLink = (collection: string): string => linkTo(['models'], { draft: collection });

/** A link to the current view, with some parameters changed. */
export const linkWith = (values: ParameterValues): string =>
  linkTo(address.get().segments, values, address.get().parameters);

export function go(link: string): void {
  if (link !== location.hash) history.pushState(null, '', link);
  address.set(readAddress());
}

/** Like `go`, but adds no entry to the browser's history. */
export function replaceAddress(link: string): void {
  history.replaceState(null, '', link);
  address.set(readAddress());
}
