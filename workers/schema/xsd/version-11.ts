// Detects features of XSD 1.1, so that the error says that 1.1 is not supported and not that a name is unknown.

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { XSD_NAMESPACE } from '../components.ts';
import { REFERENCE_ATTRIBUTES, type SourceElement } from './source.ts';

const TAGS = /^(?:assert|assertion|alternative|openContent|defaultOpenContent|override|explicitTimezone)$/;
const ATTRIBUTES =
  /^(?:defaultAttributes|defaultAttributesApply|xpathDefaultNamespace|notNamespace|notQName|inheritable)$/;
const TYPES = /^(?:anyAtomicType|dateTimeStamp|dayTimeDuration|yearMonthDuration|error)$/;

export interface Version11Use {
  element: SourceElement;
  feature: string;
}

const isTypeOf11 = (name: string | undefined): boolean =>
  name !== undefined && namespacePart(name) === XSD_NAMESPACE && TYPES.test(localPart(name));

/** The first use of an XSD 1.1 feature in or below `element`. */
export function findVersion11(element: SourceElement): Version11Use | undefined {
  const feature = featureOf(element);
  if (feature) return { element, feature };
  for (const child of element.children) {
    const use = findVersion11(child);
    if (use) return use;
  }
  return undefined;
}

function featureOf(element: SourceElement): string | undefined {
  const { tag, parent, attributes } = element;
  if (TAGS.test(tag)) return element.written;
  for (const name of attributes.keys()) {
    const isNewHere =
      (name === 'targetNamespace' && /^(?:element|attribute)$/.test(tag)) ||
      (name === 'ref' && /^(?:key|keyref|unique)$/.test(tag));
    if (isNewHere || ATTRIBUTES.test(name)) return `the attribute ${name} of ${element.written}`;
    // The schema for schemas defines these types itself, so it may refer to them.
    if (!REFERENCE_ATTRIBUTES.has(name) || element.document.namespace === XSD_NAMESPACE) continue;
    const type = element.words(name).find((text) => isTypeOf11(element.resolveIfValid(text)));
    if (type) return `the type ${type}`;
  }
  if (element.words('substitutionGroup').length > 1) return 'a list of substitution groups';
  if (parent?.tag !== 'all') return undefined;
  if (tag === 'any' || tag === 'group') return `${element.written} in ${parent.written}`;
  const max = element.get('maxOccurs');
  return max === 'unbounded' || Number(max) > 1 ? `maxOccurs above 1 in ${parent.written}` : undefined;
}
