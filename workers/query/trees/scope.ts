// What the documents in scope say about names.

import { containedIn } from '../../nodes/joins/level-join.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { NodeSet } from './node-set.ts';

/** The distinct names that nodes of `kind` have in `documents`, among those that are `wanted`. */
export function namesInScope(documents: NodeSet, kind: Kind, wanted: (name: Name) => boolean): Name[] {
  const found = new Map<string, Name>();
  for (const part of documents.parts) {
    const { names, postings, documents: stored } = part.segment;
    const [scope] = part.asRuns() ?? [];
    for (const list of postings.lists) {
      const name = names.names[list.name];
      if (list.kind !== kind || !wanted(name)) continue;
      const key = `${name.localName} ${name.namespace}`;
      if (found.has(key)) continue;
      if (scope.starts.length === stored.count || containedIn(scope, postings.run(list)).starts.length > 0)
        found.set(key, name);
    }
  }
  return [...found.values()];
}

/** The namespaces that `documents` bind a prefix to. */
export function namespacesOfPrefix(documents: NodeSet, prefix: string): string[] {
  return namesInScope(documents, Kind.Namespace, (name) => name.localName === prefix && name.namespace !== '')
    .map((name) => name.namespace)
    .sort();
}

/** How to write a name so that it means the same in a query over `documents` with no `namespaces`. */
export function nameWriter(documents: NodeSet): (name: Name) => string {
  let prefixes: Map<string, string[]> | undefined;
  return ({ prefix, localName, namespace }) => {
    if (namespace === '') return localName;
    if (namespace === XML_NAMESPACE) return `xml:${localName}`;
    prefixes ??= unambiguousPrefixes(documents);
    const usable = prefixes.get(namespace) ?? [];
    if (usable.length > 0) return `${usable.includes(prefix) ? prefix : usable[0]}:${localName}`;
    return /[{}]/.test(namespace) ? `*:${localName}` : `Q{${namespace}}${localName}`;
  };
}

/** By namespace. */
function unambiguousPrefixes(documents: NodeSet): Map<string, string[]> {
  const bindings = namesInScope(documents, Kind.Namespace, (name) => name.localName !== '' && name.namespace !== '');
  const uses = new Map<string, number>();
  for (const { localName: prefix } of bindings) uses.set(prefix, (uses.get(prefix) ?? 0) + 1);
  const prefixes = new Map<string, string[]>();
  for (const { localName: prefix, namespace } of bindings) {
    if (uses.get(prefix) === 1) prefixes.set(namespace, [...(prefixes.get(namespace) ?? []), prefix].sort());
  }
  return prefixes;
}
