// Namespace bindings and the rules for declaring them: https://www.w3.org/TR/xml-names/

import type { XmlVersion } from './xml-version.ts';

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** An error message if `prefix` (empty for the default namespace) may not be bound to `uri`. */
export function bindingFault(prefix: string, uri: string, version: XmlVersion = '1.0'): string | undefined {
  if (prefix === 'xmlns' || uri === XMLNS_NAMESPACE) return 'the prefix xmlns and its namespace cannot be declared';
  if ((prefix === 'xml') !== (uri === XML_NAMESPACE)) return `the prefix xml and ${XML_NAMESPACE} belong only together`;
  if (prefix !== '' && uri === '' && version === '1.0')
    return `the prefix ${prefix} cannot be bound to an empty namespace in XML 1.0`;
  return undefined;
}

/**
 * The namespace that a declaration binds its prefix to, or undefined if it undeclares the prefix, as XML 1.1 allows.
 */
export const namespaceBound = (prefix: string, uri: string): string | undefined =>
  prefix !== '' && uri === '' ? undefined : uri;

/** The namespace bindings in scope at the parser's current position. */
export class NamespaceScope {
  /** Increases whenever a binding changes, so that resolved names can be cached until then. */
  generation = 0;
  private readonly bindings = new Map<string, string | undefined>([
    ['', ''],
    ['xml', XML_NAMESPACE],
  ]);
  private readonly shadowed: { depth: number; prefix: string; uri: string | undefined }[] = [];
  private innermostDepth = -1;

  lookUp(prefix: string): string | undefined {
    return this.bindings.get(prefix);
  }

  bind(depth: number, prefix: string, uri: string): void {
    this.shadowed.push({ depth, prefix, uri: this.bindings.get(prefix) });
    this.bindings.set(prefix, namespaceBound(prefix, uri));
    this.innermostDepth = depth;
    this.generation++;
  }

  /** Undoes the bindings of the element at `depth`. */
  leave(depth: number): void {
    while (this.innermostDepth === depth) {
      const [{ prefix, uri }] = this.shadowed.splice(-1);
      this.bindings.set(prefix, uri);
      this.innermostDepth = this.shadowed.at(-1)?.depth ?? -1;
      this.generation++;
    }
  }
}
