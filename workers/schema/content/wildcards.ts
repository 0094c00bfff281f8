// Wildcards as sets of namespaces: https://www.w3.org/TR/xmlschema-1/#Wildcards

import type { Wildcard } from '../components.ts';

export function allowsNamespace({ allows, namespaces }: Wildcard, namespace: string): boolean {
  return namespaces.includes(namespace) === (allows === 'only');
}

/** The namespaces that both allow, with the processContents of `a`. */
export function intersection(a: Wildcard, b: Wildcard): Wildcard {
  const allows = a.allows === 'only' || b.allows === 'only' ? 'only' : 'except';
  return combined(a, b, allows, (namespace) => allowsNamespace(a, namespace) && allowsNamespace(b, namespace));
}

/** The namespaces that either allows, with the processContents of `a`. */
export function union(a: Wildcard, b: Wildcard): Wildcard {
  const allows = a.allows === 'only' && b.allows === 'only' ? 'only' : 'except';
  return combined(a, b, allows, (namespace) => allowsNamespace(a, namespace) || allowsNamespace(b, namespace));
}

function combined(a: Wildcard, b: Wildcard, allows: Wildcard['allows'], has: (namespace: string) => boolean): Wildcard {
  const named = [...new Set([...a.namespaces, ...b.namespaces])];
  return {
    allows,
    namespaces: named.filter((namespace) => has(namespace) === (allows === 'only')),
    process: a.process,
  };
}

export function overlap(a: Wildcard, b: Wildcard): boolean {
  const { allows, namespaces } = intersection(a, b);
  return allows === 'except' || namespaces.length > 0;
}

export function isSubset(part: Wildcard, whole: Wildcard): boolean {
  return !overlap(part, { ...whole, allows: whole.allows === 'only' ? 'except' : 'only' });
}

/** Describes a wildcard for an error message. `noun` is "element" or "attribute". */
export function describeWildcard({ allows, namespaces }: Wildcard, noun: string): string {
  const listed = namespaces.map((namespace) => namespace || 'no namespace');
  if (allows === 'only') return `any ${noun} in ${listed.join(' or ')}`;
  if (namespaces.length === 0) return `any ${noun}`;
  const others = namespaces.filter(Boolean);
  return `any ${noun} in a namespace${others.length > 0 ? ` other than ${others.join(' and ')}` : ''}`;
}
