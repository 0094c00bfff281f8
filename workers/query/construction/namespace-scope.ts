// Namespace fix-up: gives each element the bindings that its name and its attributes' names need.

import type { Name } from '../../nodes/names.ts';
import type { Attribute, NamespaceBinding } from './node-sink.ts';

const NONE: readonly NamespaceBinding[] = [];

/** The bindings in scope at the innermost open element. */
export class NamespaceScope {
  /** Those in which the element that was entered last differs from its parent. */
  declarations = NONE;
  private bindings: ReadonlyMap<string, string> = new Map();
  private readonly outer: ReadonlyMap<string, string>[] = [];

  /** Empty if the prefix is not bound. */
  namespaceOf(prefix: string): string {
    return this.bindings.get(prefix) ?? '';
  }

  differences(wanted: readonly NamespaceBinding[]): readonly NamespaceBinding[] {
    if (wanted.length === 0) return NONE;
    return wanted.filter(([prefix, namespace]) => prefix !== 'xml' && this.namespaceOf(prefix) !== namespace);
  }

  /** Gives the element's name. It and the names in `attributes` get another prefix where theirs is taken. */
  enter(name: Name, given: readonly NamespaceBinding[], attributes: Attribute[], inherits: boolean): Name {
    this.outer.push(this.bindings);
    this.declarations = NONE;
    const isSettled =
      inherits &&
      this.namespaceOf(name.prefix) === name.namespace &&
      this.differences(given).length === 0 &&
      attributes.every((attribute) => this.suitsAttribute(attribute.name));
    if (isSettled) return name;

    const own = new Map(given);
    const fixed = withBoundPrefix(name, own, true);
    for (const [index, attribute] of attributes.entries()) {
      if (attribute.name.namespace !== '')
        attributes[index] = { name: withBoundPrefix(attribute.name, own, false), value: attribute.value };
    }
    if (!inherits) for (const prefix of this.bindings.keys()) if (!own.has(prefix)) own.set(prefix, '');
    this.declarations = this.differences([...own]);
    if (this.declarations.length > 0) this.bindings = new Map([...this.bindings, ...this.declarations]);
    return fixed;
  }

  leave(): void {
    this.bindings = this.outer.pop() ?? this.bindings;
  }

  private suitsAttribute({ prefix, namespace }: Name): boolean {
    return namespace === '' || prefix === 'xml' || (prefix !== '' && this.namespaceOf(prefix) === namespace);
  }
}

function withBoundPrefix(name: Name, bindings: Map<string, string>, isElement: boolean): Name {
  const { localName, namespace } = name;
  let { prefix } = name;
  // A name in no namespace can have no other prefix, so it overrules a default namespace.
  const isFree = (): boolean =>
    (prefix !== '' || isElement) && (namespace === '' || (bindings.get(prefix) || namespace) === namespace);
  for (let suffix = 1; !isFree(); suffix++) prefix = `${name.prefix || 'ns'}_${suffix}`;
  bindings.set(prefix, namespace);
  return prefix === name.prefix ? name : { prefix, localName, namespace };
}
