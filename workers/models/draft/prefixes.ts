// The prefixes that a draft's XPaths use.

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { MAX_NAMESPACE_LENGTH } from '../check/read-model.ts';
import { ANY_NAMESPACE } from './outline/outline.ts';
import type { Survey } from './survey/survey.ts';
import { firstFree, wordsOf } from './words.ts';

/** XPath binds these itself. */
const BUILT_IN = ['xml', 'xmlns', 'xs', 'xsi', 'fn', 'map', 'array', 'math', 'local', 'err'];
const FILLERS = /^(?:\d.*|v\d+|.|https?|www|urn|com|org|net|gov|ns|xml|xsd|schemas?|namespaces?|names|slim|elements)$/;

/** A short word for a namespace, from its URI alone: `atom`, `pom`, or `cbc` for CommonBasicComponents-2. */
export function wordForNamespace(namespace: string): string {
  const parts = namespace.split(/[/:#]/).map((part) => wordsOf(part).filter((word) => !FILLERS.test(word)));
  const words = parts.findLast((part) => part.length > 0) ?? ['ns'];
  return words.length > 2 ? words.map((word) => word[0]).join('') : words[0];
}

export class Prefixes {
  /** By namespace. */
  readonly used = new Map<string, string>();
  private readonly taken = new Set(BUILT_IN);
  private readonly survey: Survey;

  constructor(survey: Survey) {
    this.survey = survey;
  }

  /** The word that sets a name apart from the same one in another namespace. No later document changes it. */
  qualifier(namespace: string, since: string): string {
    const written = this.survey.prefixes.get(namespace);
    return written && written.since <= since ? written.prefix : wordForNamespace(namespace);
  }

  /** An XPath name test. */
  test(name: string): string {
    const [namespace, local] = [namespacePart(name), localPart(name)];
    if (namespace === '') return local;
    if (namespace === XML_NAMESPACE) return `xml:${local}`;
    if (namespace === ANY_NAMESPACE || namespace.length > MAX_NAMESPACE_LENGTH) return `*:${local}`;
    const prefix = this.used.get(namespace) ?? this.choose(namespace);
    this.used.set(namespace, prefix);
    return `${prefix}:${local}`;
  }

  private choose(namespace: string): string {
    const wanted = this.survey.prefixes.get(namespace)?.prefix ?? wordForNamespace(namespace);
    return firstFree([wanted], (prefix) => !this.taken.has(prefix) && Boolean(this.taken.add(prefix)));
  }
}
