// Conditional inclusion with vc: attributes, which lets one schema serve several versions of XSD:
// https://www.w3.org/TR/xmlschema11-1/#cip
//
// XSD 1.1 defines these attributes, and asks 1.0 processors, such as this one, to obey them too.

import { compareDecimals, type Decimal, parseDecimal } from '../../datatypes/decimal.ts';
import { type PrefixResolver, resolveQName } from '../../datatypes/primitives.ts';
import { normalise } from '../../datatypes/value.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { typeKey, XSD_NAMESPACE } from '../components.ts';
import { BUILT_IN_TYPES } from '../simple-types/built-ins.ts';
import { FACET_TAGS } from '../simple-types/facets.ts';
import type { SourceFile } from '../source-file.ts';
import type { Warnings } from '../warnings.ts';

const VERSIONING_NAMESPACE = 'http://www.w3.org/2007/XMLSchema-versioning';
const OUR_VERSION: Decimal = { isNegative: false, whole: '1', fraction: '' };

/** Whether an element with this value of the attribute is kept. Undefined if the value is not valid. */
type Test = (value: string, resolve: PrefixResolver) => boolean | undefined;

function versionTest(keeps: (order: number) => boolean): Test {
  return (value) => {
    const version = parseDecimal(value);
    return version && keeps(compareDecimals(OUR_VERSION, version));
  };
}

function availabilityTest(isKnown: (name: string) => boolean, keepsIfAllKnown: boolean): Test {
  return (value, resolve) => {
    const names = value === '' ? [] : value.split(' ').map((word) => resolveQName(word, resolve));
    return names.every((name) => name !== undefined) ? names.every(isKnown) === keepsIfAllKnown : undefined;
  };
}

const isType = (name: string): boolean => BUILT_IN_TYPES.has(typeKey(name));
const isFacet = (name: string): boolean =>
  namespacePart(name) === XSD_NAMESPACE && FACET_TAGS.includes(localPart(name));

const TESTS = new Map<string, Test>([
  ['minVersion', versionTest((order) => order >= 0)],
  ['maxVersion', versionTest((order) => order < 0)],
  ['typeAvailable', availabilityTest(isType, true)],
  ['typeUnavailable', availabilityTest(isType, false)],
  ['facetAvailable', availabilityTest(isFacet, true)],
  ['facetUnavailable', availabilityTest(isFacet, false)],
]);

/** The first of an element's vc: attributes that excludes it from XSD 1.0, as written. Undefined if there is none. */
export function unmetCondition(file: SourceFile, element: number, warnings: Warnings): string | undefined {
  const { reader } = file;
  for (const attribute of reader.attributesOf(element)) {
    const name = reader.nameOf(attribute);
    if (namespacePart(name) !== VERSIONING_NAMESPACE) continue;
    const value = normalise(reader.tree.values.string(attribute), 'collapse');
    const written = `${reader.writtenName(attribute)}="${value}"`;
    const keeps = TESTS.get(localPart(name))?.(value, reader.resolverAt(element));
    if (keeps === false) return written;
    if (keeps === undefined)
      warnings.add(() => file.remark(attribute, `${written} is ignored, because it is not a valid condition`));
  }
  return undefined;
}
