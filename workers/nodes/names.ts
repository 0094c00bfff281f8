/**
 * A name as written. An instruction's target is a local name in no namespace.
 * A namespace declaration is named by what it declares: the prefix as `localName`, and the URI as `namespace`.
 */
export interface Name {
  prefix: string;
  localName: string;
  namespace: string;
}

/** The name of documents, text and comments. */
export const NO_NAME = 0;

/** One number for a kind of node and an expanded name. The value index stores it. */
export const nameKey = (kind: number, name: number): number => (name << 3) | kind;

export function qualifiedName({ prefix, localName }: Name): string {
  return prefix ? `${prefix}:${localName}` : localName;
}

/** A segment's names, numbered from 0. */
export class NameTable {
  hasNamespaces = false;
  readonly names: Name[] = [];
  /** For each name, the first one with the same namespace and local name. Lists and paths go by that one. */
  readonly expanded: number[] = [];
  private readonly byLocalName = new Map<string, Map<string, number>>();
  /** The names that are not the first of their expanded name, by that one and their prefix. */
  private readonly respellings = new Map<string, number>();

  constructor(names: Name[] = [{ prefix: '', localName: '', namespace: '' }]) {
    for (const { prefix, localName, namespace } of names) this.intern(prefix, localName, namespace);
  }

  intern(prefix: string, localName: string, namespace: string): number {
    const byNamespace = this.byLocalName.get(localName) ?? new Map<string, number>();
    const first = byNamespace.get(namespace);
    const isFirst = first === undefined || this.names[first].prefix === prefix;
    const known = isFirst ? first : this.respellings.get(`${first} ${prefix}`);
    if (known !== undefined) return known;
    const id = this.names.push({ prefix, localName, namespace }) - 1;
    this.expanded.push(first ?? id);
    if (namespace !== '') this.hasNamespaces = true;
    if (isFirst) this.byLocalName.set(localName, byNamespace.set(namespace, id));
    else this.respellings.set(`${first} ${prefix}`, id);
    return id;
  }

  /** The expanded names that match, where null matches anything. */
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
