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

export function qualifiedName({ prefix, localName }: Name): string {
  return prefix ? `${prefix}:${localName}` : localName;
}

/** A segment's names, numbered from 0. */
export class NameTable {
  readonly names: Name[] = [];
  /** For each name, the first one with the same namespace and local name. Lists and paths go by that one. */
  readonly expanded: number[] = [];
  private readonly byLocalName = new Map<string, Map<string, number[]>>();

  constructor(names: Name[] = [{ prefix: '', localName: '', namespace: '' }]) {
    for (const { prefix, localName, namespace } of names) this.intern(prefix, localName, namespace);
  }

  intern(prefix: string, localName: string, namespace: string): number {
    const byNamespace = this.byLocalName.get(localName) ?? new Map<string, number[]>();
    const spellings = byNamespace.get(namespace) ?? [];
    const known = spellings.find((id) => this.names[id].prefix === prefix);
    if (known !== undefined) return known;
    const id = this.names.push({ prefix, localName, namespace }) - 1;
    spellings.push(id);
    this.expanded.push(spellings[0]);
    this.byLocalName.set(localName, byNamespace.set(namespace, spellings));
    return id;
  }

  /** The expanded names that match, where null matches anything. */
  matching(namespace: string | null, localName: string | null): number[] {
    const groups = localName === null ? [...this.byLocalName.values()] : [this.byLocalName.get(localName)];
    return groups.flatMap((byNamespace) => {
      if (namespace === null) return [...(byNamespace?.values() ?? [])].map((spellings) => spellings[0]);
      return byNamespace?.get(namespace)?.[0] ?? [];
    });
  }
}
