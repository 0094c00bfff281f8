// The namespaces that a collection declares. They are bound in every expression over it.

import type { Name } from '../nodes/names.ts';
import type { NodeSet } from '../query/trees/node-set.ts';
import { nameWriter } from '../query/trees/scope.ts';
import { isNcName } from '../xml/characters.ts';
import { bindingFault } from '../xml/namespaces.ts';
import type { CollectionState, NamespaceBinding } from './format/state.ts';

/** They are part of the state, which every commit writes again. */
const MAX_CHARACTERS = 32_768;

type Declaring = Pick<CollectionState, 'namespaces'>;

/** Adds the collection's namespaces to a request's. Of two bindings for a prefix the later counts: the request's. */
export function withDeclared<Given extends { namespaces: NamespaceBinding[] }>(state: Declaring, given: Given): Given {
  return state.namespaces ? { ...given, namespaces: [...state.namespaces, ...given.namespaces] } : given;
}

/** Why a collection may not declare these namespaces, if it may not. */
export function namespacesFault(namespaces: NamespaceBinding[] = []): string | undefined {
  if (namespaces.reduce((length, [prefix, uri]) => length + prefix.length + uri.length, 0) > MAX_CHARACTERS)
    return `the prefixes and URIs may have at most ${MAX_CHARACTERS} characters in all`;
  for (const [prefix, uri] of namespaces) {
    if (prefix !== '' && !isNcName(prefix))
      return `${JSON.stringify(prefix)} is not a prefix, which is a name with no colon`;
    if (/[\p{Cc}\p{Surrogate}]/u.test(uri))
      return `the URI ${JSON.stringify(uri)} holds a control character or half a surrogate pair`;
    const fault = bindingFault(prefix, uri);
    if (fault) return fault;
  }
  return undefined;
}

export type NameWriter = (name: Name, isAttribute: boolean) => string;

/** Like `nameWriter`, but avoids a prefix, or the lack of one, to which the collection gives another meaning. */
export function nameWriterUnder({ namespaces }: Declaring, documents: NodeSet): NameWriter {
  const write = nameWriter(documents);
  if (!namespaces) return write;
  const declared = new Map(namespaces);
  return (name, isAttribute) => {
    const { localName, namespace } = name;
    const written = write(name);
    if (isAttribute && namespace === '') return written;
    const prefix = written.startsWith('Q{') ? undefined : written.slice(0, Math.max(0, written.indexOf(':')));
    if (prefix === undefined || (declared.get(prefix) ?? namespace) === namespace) return written;
    return /[{}]/.test(namespace) ? `*:${localName}` : `Q{${namespace}}${localName}`;
  };
}
