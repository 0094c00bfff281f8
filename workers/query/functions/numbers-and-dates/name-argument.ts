import { isNcName, isQualifiedName } from '../../../xml/characters.ts';
import { QName } from '../../items/atomic.ts';
import { trimSpace } from '../../items/numeric/numbers.ts';
import type { StaticContext } from '../../plan/context.ts';

/**
 * Reads the name of a decimal format or a calendar from a string, as `local`, `prefix:local` or `Q{uri}local`.
 * The first is in no namespace. Undefined if it is not a name, or its prefix is not declared.
 */
export function parseNameArgument(text: string, { namespaces }: StaticContext): QName | undefined {
  const name = trimSpace(text);
  const braced = /^Q\{([^{}]*)\}(.*)$/s.exec(name);
  if (braced) return isNcName(braced[2]) ? new QName('', braced[2], trimSpace(braced[1])) : undefined;
  if (!isQualifiedName(name)) return undefined;
  const [prefix, localName] = name.split(':');
  if (localName === undefined) return new QName('', name, '');
  const namespace = namespaces.get(prefix);
  return namespace ? new QName(prefix, localName, namespace) : undefined;
}
