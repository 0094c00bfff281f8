// Gives each name its namespace: https://www.w3.org/TR/xquery-31/#id-basics

import { expandedName } from '../../nodes/expanded-names.ts';
import { XylemError } from '../../protocol/errors.ts';
import { isNcName } from '../../xml/characters.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { fail } from '../errors.ts';
import { QName } from '../items/atomic.ts';
import { NAMESPACES } from '../namespaces.ts';
import { NO_UPDATES } from '../syntax/xquery/foreign-syntax.ts';
import { suggestion, writtenName } from '../syntax/xquery/suggestions.ts';
import { quoted, shortened } from '../syntax/xquery/tokens.ts';
import type { TypeScope } from '../syntax/xquery/type-meanings.ts';
import type { NameSyntax } from '../syntax/xquery/type-tree.ts';
import { adviceOnPrefix } from './other-databases.ts';

export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** An annotation with no prefix is in this one. */
const XQUERY_NAMESPACE = 'http://www.w3.org/2012/xquery';

/** No query may declare a function or use an annotation of its own in these. */
export const RESERVED_NAMESPACES: ReadonlySet<string> = new Set([
  XML_NAMESPACE,
  XQUERY_NAMESPACE,
  ...(['xs', 'xsi', 'fn', 'math', 'map', 'array'] as const).map((prefix) => NAMESPACES[prefix]),
]);

/** Equal for two names just when they are the same name. */
export const keyOf = ({ namespace, localName }: QName): string => expandedName(namespace, localName);

export type Visibility = 'public' | 'private';

export class Names implements TypeScope {
  /** The empty prefix gives the default namespace of elements and types, if there is one. */
  readonly namespaces: ReadonlyMap<string, string>;

  constructor(namespaces: ReadonlyMap<string, string>) {
    this.namespaces = namespaces;
  }

  namespaceOf(name: NameSyntax, defaultNamespace = ''): string {
    const { prefix, uri, at } = name;
    if (uri === XMLNS_NAMESPACE) fail('XQST0070', `no name can be in the namespace ${XMLNS_NAMESPACE}`, at);
    if (uri !== undefined) return uri;
    return prefix === '' ? defaultNamespace : (this.namespaces.get(prefix) ?? this.refusePrefix(name));
  }

  elementNamespaceOf(name: NameSyntax): string {
    return this.namespaceOf(name, this.namespaces.get(''));
  }

  qualify(name: NameSyntax, defaultNamespace = ''): QName {
    return new QName(name.prefix, name.localName, this.namespaceOf(name, defaultNamespace));
  }

  /** A variable's name that comes from outside any query, as `name`, `prefix:name` or `Q{uri}name`. */
  given(written: string): QName {
    const [, uri, prefix = '', localName = ''] = /^(?:Q\{([^{}]*)\}|([^:]+):)?(.*)$/s.exec(written) ?? [];
    if (!isNcName(localName)) {
      const advice = written.startsWith('$') ? "; leave out the '$'" : '';
      throw new XylemError('BAD_USER_INPUT', `expected a variable's name, found ${quoted(written)}${advice}`);
    }
    const namespace = uri ?? (prefix === '' ? '' : this.namespaces.get(prefix));
    if (namespace !== undefined) return new QName(prefix, localName, namespace);
    const advice = 'bind it in `namespaces`, or write Q{uri}name';
    throw new XylemError('BAD_USER_INPUT', `the prefix of the variable ${quoted(written)} is not declared; ${advice}`);
  }

  /** For a name that may be a wildcard. Null stands for any. */
  patternOf(name: NameSyntax, defaultNamespace = ''): { namespace: string | null; localName: string | null } {
    return {
      namespace: name.prefix === '*' ? null : this.namespaceOf(name, defaultNamespace),
      localName: name.localName === '*' ? null : name.localName,
    };
  }

  /** Each `%public` and `%private` among the annotations. Those in a namespace of the user's own are ignored. */
  visibilitiesIn(annotations: NameSyntax[]): Visibility[] {
    return annotations.flatMap((name) => {
      const namespace = this.namespaceOf(name, XQUERY_NAMESPACE);
      const { localName, at } = name;
      if (!RESERVED_NAMESPACES.has(namespace)) return [];
      if (namespace === XQUERY_NAMESPACE && (localName === 'public' || localName === 'private')) return [localName];
      const expected = 'expected %public, %private or an annotation in a namespace of your own';
      const advice = localName === 'updating' ? `; ${NO_UPDATES}` : '';
      return fail('XQST0045', `${expected}, found %${writtenName(name)}${advice}`, at);
    });
  }

  checkAssertions(annotations: NameSyntax[]): void {
    this.visibilitiesIn(annotations);
  }

  /** How a name can be written here. */
  spell(namespace: string, localName: string, defaultNamespace = ''): string {
    if (namespace === defaultNamespace) return localName;
    for (const [prefix, uri] of this.namespaces)
      if (prefix !== '' && uri === namespace) return `${prefix}:${localName}`;
    return `Q{${namespace}}${localName}`;
  }

  private refusePrefix({ prefix: written, at }: NameSyntax): never {
    const prefix = shortened(written);
    const near = suggestion(written, this.namespaces.keys());
    const advice = `write declare namespace ${prefix} = "…"; before the query, or bind it in \`namespaces\``;
    // A prefix such as `db` is as likely to be DocBook's, so the advice on functions is only for a call.
    const isCalled = /^\s*[(#]/.test(at.module.text.slice(at.to, at.to + 20));
    const foreign = isCalled ? adviceOnPrefix(written) : undefined;
    return fail('XPST0081', `the prefix ${prefix} is not declared; ${foreign ?? advice + near}`, at);
  }
}
