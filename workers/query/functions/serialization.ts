// The functions that turn XML and JSON into text and back: https://www.w3.org/TR/xpath-functions-31/#parsing-and-serializing

import { quoted } from '../../datatypes/value.ts';
import { fail } from '../errors.ts';
import type { MapItem } from '../items/map.ts';
import type { Item, NodeItem, Sequence } from '../items/sequence.ts';
import { withDefaults } from '../serialize/parameters.ts';
import { serializeToString } from '../serialize/serializer.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from './definition.ts';
import { jsonToXml } from './json/json-to-xml.ts';
import { parseJson } from './json/parse-json.ts';
import { xmlToJson } from './json/xml-to-json.ts';
import { OptionMap } from './option-map.ts';
import { parseXml, parseXmlFragment } from './parse-xml.ts';
import { readSerializeOptions } from './serialize-options.ts';

export const SERIALIZATION_FUNCTIONS: FunctionDefinition[] = [
  define(
    'fn:serialize($input as item()*, $parameters as item()?) as xs:string',
    (input: Sequence, parameters?: Item) =>
      serializeToString(input, withDefaults(parameters === undefined ? {} : readSerializeOptions(parameters))),
    { minArity: 1 },
  ),
  defineWithContext(
    'fn:parse-xml($xml as xs:string?) as document-node(element(*))?',
    (context: CallContext, xml?: string) => (xml === undefined ? undefined : parseXml(context, xml)),
    { constructs: true },
  ),
  defineWithContext(
    'fn:parse-xml-fragment($xml as xs:string?) as document-node()?',
    (context: CallContext, xml?: string) => (xml === undefined ? undefined : parseXmlFragment(context, xml)),
    { constructs: true },
  ),
  define(
    'fn:parse-json($json as xs:string?, $options as map(*)) as item()?',
    (json?: string, options?: MapItem) => (json === undefined ? undefined : parseJson(json, new OptionMap(options))),
    { minArity: 1 },
  ),
  define(
    'fn:json-doc($address as xs:string?, $options as map(*)) as item()?',
    (address?: string) =>
      address === undefined
        ? undefined
        : fail(
            'FOUT1170',
            `${quoted(address)} is not available, since a query reads no files or URLs; pass the JSON in a variable`,
          ),
    { minArity: 1 },
  ),
  defineWithContext(
    'fn:json-to-xml($json as xs:string?, $options as map(*)) as document-node()?',
    (context: CallContext, json?: string, options?: MapItem) =>
      json === undefined ? undefined : jsonToXml(context, json, new OptionMap(options)),
    { minArity: 1, constructs: true },
  ),
  define(
    'fn:xml-to-json($node as node()?, $options as map(*)) as xs:string?',
    (node?: NodeItem, options?: MapItem) => node && xmlToJson(node, new OptionMap(options)),
    { minArity: 1 },
  ),
];
