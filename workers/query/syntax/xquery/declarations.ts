// Reads the declarations of built-in functions, such as `fn:count($items as item()*) as xs:integer`.

import type { Signature } from '../../items/sequence-types.ts';
import { NAMESPACES } from '../../namespaces.ts';
import { Cursor } from './cursor.ts';
import { signatureOf, type TypeScope } from './type-meanings.ts';
import type { NameSyntax } from './type-tree.ts';
import { parseFunctionHead } from './types.ts';

export interface Declaration {
  prefix: string;
  localName: string;
  /** Without the `$`. */
  parameterNames: string[];
  signature: Signature;
}

const namespaceOf = ({ uri, prefix }: NameSyntax): string => uri ?? NAMESPACES[prefix as keyof typeof NAMESPACES] ?? '';

const PREDECLARED: TypeScope = { namespaceOf, elementNamespaceOf: namespaceOf, checkAssertions: () => {} };

export function parseDeclaration(text: string): Declaration {
  const cursor = new Cursor({ text }, 'xquery', Number.POSITIVE_INFINITY);
  const { prefix, localName } = cursor.name("a function's name");
  const head = parseFunctionHead(cursor);
  if (cursor.next.type !== 'end') cursor.fail(`the end of the declaration of ${prefix}:${localName}`);
  const parameterNames = head.parameterNames.map((name) => name.localName);
  return { prefix, localName, parameterNames, signature: signatureOf(head, PREDECLARED) };
}
