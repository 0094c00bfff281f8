// https://www.w3.org/TR/xquery-31/#id-serialization. Only the names are checked here. The serialiser checks the values.

import { fail } from '../errors.ts';
import { NAMESPACES } from '../namespaces.ts';
import { suggestion, writtenName } from '../syntax/xquery/suggestions.ts';
import type { ModuleSyntax } from '../syntax/xquery/tree.ts';
import type { Names } from './names.ts';

/** `use-character-maps` is not among them, since its value cannot be written as a string. */
const PARAMETERS = [
  'allow-duplicate-names',
  'byte-order-mark',
  'cdata-section-elements',
  'doctype-public',
  'doctype-system',
  'encoding',
  'escape-uri-attributes',
  'html-version',
  'include-content-type',
  'indent',
  'item-separator',
  'json-node-output-method',
  'media-type',
  'method',
  'normalization-form',
  'omit-xml-declaration',
  'parameter-document',
  'standalone',
  'suppress-indentation',
  'undeclare-prefixes',
  'version',
];

/** An option in any other namespace is ignored, as the standard asks, once its prefix is known to be declared. */
export function outputOptionsOf({ declarations, target }: ModuleSyntax, names: Names): Map<string, string> {
  const output = new Map<string, string>();
  for (const declaration of declarations) {
    if (declaration.type !== 'option' || names.namespaceOf(declaration.name) !== NAMESPACES.output) continue;
    const { name, value, at } = declaration;
    if (target) fail('XQST0108', 'only a query can declare how its result is written, and not a library module', at);
    if (!PARAMETERS.includes(name.localName)) {
      const near = suggestion(name.localName, PARAMETERS, String, (known) => names.spell(NAMESPACES.output, known));
      const expected = 'expected a serialisation parameter that an option can set, such as method or indent';
      fail('XQST0109', `${expected}, found ${writtenName(name)}${near}`, name.at);
    }
    if (output.has(name.localName)) fail('XQST0110', `the option ${writtenName(name)} is declared twice`, at);
    output.set(name.localName, value);
  }
  return output;
}
