// What a whole collection holds, and since when. The ages let a draft give a name to whatever came first, so that
// documents that are added later can only add to it.

import { hash } from 'node:crypto';
import { spend } from '../../../budget/task-budget.ts';
import type { Snapshot } from '../../../collection/snapshot.ts';
import { localPart, namespacePart } from '../../../nodes/expanded-names.ts';
import { findingsOf } from './segment-survey.ts';
import { FORMS, type Form } from './value-forms.ts';

/** The key of the first upload that showed something. Keys sort by time. */
export type Age = string;
/** The age of what a schema declares. */
export const ALWAYS: Age = '';
export const NEVER: Age = '~';

export const earlier = (one: Age, other: Age): Age => (one < other ? one : other);
export const later = (one: Age, other: Age): Age => (one < other ? other : one);
export const byText = (one: string, other: string): number => (one < other ? -1 : Number(one > other));

/** The name of the parent of root elements. */
export const DOCUMENT = '';

/** The elements of one name under parents of one name, or the attributes of one name on those elements. */
export interface Observed {
  name: string;
  since: Age;
  repeatsSince: Age;
  textSince: Age;
  childrenSince: Age;
  forms: Form[];
  attributes: Map<string, Observed>;
}

const unobserved = (name: string): Observed => ({
  name,
  since: NEVER,
  repeatsSince: NEVER,
  textSince: NEVER,
  childrenSince: NEVER,
  forms: [],
  attributes: new Map(),
});

function entryOf(observations: Map<string, Observed>, name: string): Observed {
  const observed = observations.get(name) ?? unobserved(name);
  observations.set(name, observed);
  return observed;
}

function absorb(total: Observed, part: Observed): void {
  spend(8);
  total.since = earlier(total.since, part.since);
  total.repeatsSince = earlier(total.repeatsSince, part.repeatsSince);
  total.textSince = earlier(total.textSince, part.textSince);
  total.childrenSince = earlier(total.childrenSince, part.childrenSince);
  const forms = FORMS.filter((form) => total.forms.includes(form) || part.forms.includes(form));
  // Beside `other`, which forms were noticed is a matter of chance.
  total.forms = forms.includes('other') ? ['other'] : forms;
  for (const attribute of part.attributes.values()) absorb(entryOf(total.attributes, attribute.name), attribute);
}

/** Joins the observations that have the same name. */
export function united(observations: Iterable<Observed>): Map<string, Observed> {
  const totals = new Map<string, Observed>();
  for (const observed of observations) absorb(entryOf(totals, observed.name), observed);
  return totals;
}

export class Survey {
  /** By namespace: the first prefix that a document gave it. */
  readonly prefixes = new Map<string, { prefix: string; since: Age }>();
  /** The expanded name of each name as written. A DTD knows only the latter. */
  readonly expansions = new Map<string, string>();
  private readonly children = new Map<string, Map<string, Observed>>();
  private readonly places = new Map<string, Observed[]>();

  constructor(snapshot: Snapshot) {
    for (const live of snapshot.segments) {
      for (const { names, isAttribute, prefix, facts } of findingsOf(live)) {
        const [grandparent, parent, name] = names;
        const since = facts.occurs?.upload ?? NEVER;
        const owner = parent === DOCUMENT ? unobserved(DOCUMENT) : this.element(grandparent, parent);
        if (!isAttribute) owner.childrenSince = earlier(owner.childrenSince, since);
        absorb(isAttribute ? entryOf(owner.attributes, name) : this.element(parent, name), {
          ...unobserved(name),
          since,
          repeatsSince: facts.repeats?.upload ?? NEVER,
          textSince: facts.hasText?.upload ?? NEVER,
          forms: FORMS.filter((form) => facts[form]),
        });
        if (prefix || !isAttribute) this.noteSpelling(name, prefix, since);
      }
    }
  }

  childrenOf(element: string): Observed[] {
    return [...(this.children.get(element)?.values() ?? [])];
  }

  /** An element under each of its parents. */
  placesOf(element: string): Observed[] {
    return this.places.get(element) ?? [];
  }

  /** Equal for two surveys that give the same draft. */
  get fingerprint(): string {
    const withMaps = (_: string, value: unknown): unknown => (value instanceof Map ? [...value] : value);
    return hash('sha256', JSON.stringify([this.children, this.prefixes, this.expansions], withMaps), 'base64url');
  }

  private element(parent: string, name: string): Observed {
    const siblings = this.children.get(parent) ?? new Map<string, Observed>();
    this.children.set(parent, siblings);
    if (!siblings.has(name)) {
      const places = this.placesOf(name);
      places.push(entryOf(siblings, name));
      this.places.set(name, places);
    }
    return entryOf(siblings, name);
  }

  private noteSpelling(name: string, prefix: string, since: Age): void {
    const namespace = namespacePart(name);
    this.expansions.set(prefix ? `${prefix}:${localPart(name)}` : localPart(name), name);
    const known = this.prefixes.get(namespace);
    if (prefix && (!known || (byText(since, known.since) || byText(prefix, known.prefix)) < 0))
      this.prefixes.set(namespace, { prefix, since });
  }
}
