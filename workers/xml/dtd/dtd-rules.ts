// The validity constraints on a DTD itself. Each function returns an error message if a declaration breaks one.

import { isName, isNameToken, isNcName } from '../characters.ts';
import type { AttributeDeclaration, Dtd, ElementDeclaration } from './dtd.ts';

function repeatedIn(names: string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/** https://www.w3.org/TR/xml/#EDUnique and https://www.w3.org/TR/xml/#vc-MixedChildrenUnique */
export function elementFault({ name, content }: ElementDeclaration, dtd: Dtd): string | undefined {
  if (dtd.elements.has(name)) return `the element ${name} is declared twice`;
  const repeated = content.kind === 'mixed' ? repeatedIn(content.names) : undefined;
  return repeated && `the mixed content of ${name} lists ${repeated} twice`;
}

/** Call this only after the whole DTD has been read: https://www.w3.org/TR/xml/#sec-attribute-types */
export function attributeFault(element: string, attribute: AttributeDeclaration, dtd: Dtd): string | undefined {
  const { name, type, choices = [], defaultValue } = attribute;
  const subject = `the attribute ${name} of ${element}`;
  const repeated = repeatedIn(choices);
  if (repeated) return `${subject} lists ${repeated} twice`;
  if (type === 'ID' && defaultValue !== undefined) return `${subject} is an ID, so it must be #IMPLIED or #REQUIRED`;
  if (type === 'ID' || type === 'NOTATION') {
    const first = [...(dtd.attributeLists.get(element)?.values() ?? [])].find((other) => other.type === type);
    if (first !== attribute) return `${element} has two ${type} attributes, ${first?.name} and ${name}`;
  }
  if (type === 'NOTATION') {
    if (dtd.elements.get(element)?.content.kind === 'empty') return `${subject} is a NOTATION, but ${element} is EMPTY`;
    const unknown = choices.find((choice) => !dtd.notations.has(choice));
    if (unknown) return `${subject} lists the notation ${unknown}, which is not declared`;
  }
  if (name === 'xml:space' && (type !== 'ENUMERATION' || choices.some((choice) => !SPACE_MODES.includes(choice)))) {
    return `${subject} must be an enumeration of default, preserve or both`;
  }
  if (defaultValue === undefined || fitsType(defaultValue, attribute)) return undefined;
  return `the default '${defaultValue}' of ${subject} is not ${choices.length > 0 ? 'one of its choices' : `a valid ${type}`}`;
}

const SPACE_MODES = ['default', 'preserve'];

function fitsType(value: string, { type, choices }: AttributeDeclaration): boolean {
  if (choices) return choices.includes(value);
  if (type === 'CDATA') return true;
  const isToken = type.startsWith('NMTOKEN') ? isNameToken : type.startsWith('ENTIT') ? isNcName : isName;
  return (type.endsWith('S') ? value.split(' ') : [value]).every(isToken);
}
