/**
 * A name as it is written in the document. A processing instruction's target is a local name in no namespace. For a
 * namespace declaration, `localName` is the prefix that it declares and `namespace` is the URI.
 */
export interface Name {
  prefix: string;
  localName: string;
  namespace: string;
}

/** The name id of nodes that have no name: documents, text and comments. */
export const NO_NAME = 0;

/** Packs a node kind and the id of an expanded name into one number. The value index stores these numbers. */
export const nameKey = (kind: number, name: number): number => (name << 3) | kind;

export function qualifiedName({ prefix, localName }: Name): string {
  return prefix ? `${prefix}:${localName}` : localName;
}

/** A segment's names, numbered from 0. */
export class NameTable {
  hasNamespaces = false;
  readonly names: Name[] = [];
  /**
   * For each name id, the id of its expanded name: the first name with the same namespace and local name, whatever its
   * prefix. Posting lists and paths are keyed by that id.
   */
  readonly expanded: number[] = [];
  private readonly byLocalName = new Map<string, Map<string, number>>();
  /** The ids of names that differ from an earlier name only in their prefix, keyed by that name's id and the prefix. */
  private readonly otherPrefixes = new Map<string, number>();

  constructor(names: Name[] = [{ prefix: '', localName: '', namespace: '' }]) {
    for (const { prefix, localName, namespace } of names) this.intern(prefix, localName, namespace);
  }

  intern(prefix: string, localName: string, namespace: string): number {
    const byNamespace = this.byLocalName.get(localName) ?? new Map<string, number>();
    const first = byNamespace.get(namespace);
    const isFirst = first === undefined || this.names[first].prefix === prefix;
    const known = isFirst ? first : this.otherPrefixes.get(`${first} ${prefix}`);
    if (known !== undefined) return known;
    const id = this.names.push({ prefix, localName, namespace }) - 1;
    this.expanded.push(first ?? id);
    if (namespace !== '') this.hasNamespaces = true;
    if (isFirst) this.byLocalName.set(localName, byNamespace.set(namespace, id));
    else this.otherPrefixes.set(`${first} ${prefix}`, id);
    return id;
  }

  /** The ids of the expanded names that match. A null argument is a wildcard. */
  matching(namespace: string | null, localName: string | null): number[] {
    if (namespace !== null && localName !== null) {
      const name = this.byLocalName.get(localName)?.get(namespace);
      return name === undefined ? [] : [name];
    }
    const groups = localName === null ? [...this.byLocalName.values()] : [this.byLocalName.get(localName)];
    return groups.flatMap((byNamespace) => {
      if (namespace === null) return [...(byNamespace?.values() ?? [])];
      return byNamespace?.get(namespace) ?? [];
    });
  }
}
