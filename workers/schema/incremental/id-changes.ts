// Checks the IDs and IDREFs that an edit adds or removes against those in the rest of the document.

import { Kind } from '../../nodes/node-table.ts';
import { XSI_TYPE } from '../check/assessment.ts';
import { NodeChecks } from '../check/node-checks.ts';
import { References } from '../check/references.ts';
import { type Dangling, danglingIdrefs, tokensOf } from './dangling.ts';
import { type IdRole, summaryOf } from './schema-summary.ts';
import type { IndexDefinition, ValueFinder } from './value-finder.ts';
import type { DocumentVersion } from './version.ts';

/** In place of a node: the ID is known to exist somewhere, and there was no need to find where. */
const ELSEWHERE = -1;

/**
 * `found` has the IDs and IDREFs in the checked part of the new version, and `old` those that the same part had before.
 */
export function checkIds(found: References, old: References, after: DocumentVersion, finder: ValueFinder): Dangling[] {
  const index = new IdIndex(after, finder);
  for (const [id, node] of found.ids) {
    // The old version was valid, so an ID that was already in the checked part cannot be anywhere else.
    const holder = old.ids.has(id) ? undefined : index.holdersOf(id).find((other) => other !== node);
    if (holder !== undefined) found.refuseRepeat(id, node, holder);
  }
  const lost = new Set([...old.ids.keys()].filter((id) => !found.ids.has(id)));
  const named = new Set(old.idrefs.map(({ id }) => id));
  for (const id of new Set(found.idrefs.map((idref) => idref.id))) {
    if (found.ids.has(id) || lost.has(id)) continue;
    // An ID that was referred to before must have existed, and we know that it was not removed.
    if (named.has(id) || index.holdersOf(id).length > 0) found.ids.set(id, ELSEWHERE);
  }
  const noted = new Set(found.idrefs.map(({ id, node }) => `${node} ${id}`));
  for (const id of lost) {
    for (const node of index.referrersOf(id)) if (!noted.has(`${node} ${id}`)) found.idrefs.push({ id, node });
  }
  found.reportDangling();

  const referrers = new Set(found.idrefs.filter(({ id }) => lost.has(id)).map(({ node }) => node));
  return [...referrers].flatMap((node) => danglingIdrefs(after, node, lost) ?? []);
}

class IdIndex {
  private readonly version: DocumentVersion;
  private readonly finder: ValueFinder;
  private readonly indexings: Partial<Record<IdRole, IndexDefinition>> = {};
  private readonly references = new Map<number, References>();

  constructor(version: DocumentVersion, finder: ValueFinder) {
    this.version = version;
    this.finder = finder;
  }

  holdersOf(id: string): number[] {
    return this.candidates('id', id).flatMap((element) => this.referencesOf(element).ids.get(id) ?? []);
  }

  referrersOf(id: string): number[] {
    const idrefs = this.candidates('idref', id).flatMap((element) => this.referencesOf(element).idrefs);
    return [...new Set(idrefs.filter((idref) => idref.id === id).map(({ node }) => node))];
  }

  /** The elements that may have this value as an ID or IDREF (`role`), in their content or in an attribute. */
  private candidates(role: IdRole, id: string): number[] {
    const { nodes, schema } = this.version;
    const { namesWith, defaults } = summaryOf(schema);
    const last = nodes.end(0);
    this.indexings[role] ??= indexDefinitionFor(namesWith[role]);
    // Default values are in no index, so scan everything if the ID could be one. An xsi:type can give any element's
    // default the role.
    const mayBeDefault = defaults.some(
      ({ name, text, isElement }) =>
        (isElement || namesWith[role].has(name)) && text.includes(id) && tokensOf(text).includes(id),
    );
    const found = mayBeDefault
      ? Array.from({ length: last }, (_, index) => index + 1)
      : this.finder.find(this.indexings[role], id, 0, last).nodes();
    const owners = new Set(found.map((node) => (nodes.isInTag(node) ? nodes.parent(node) : node)));
    return [...owners].filter((node) => nodes.kind(node) === Kind.Element).sort((a, b) => a - b);
  }

  private referencesOf(element: number): References {
    const known = this.references.get(element);
    if (known) return known;
    const references = new References(this.version, []);
    const assessment = this.version.assessmentOf(element);
    if (assessment) new NodeChecks(this.version, references).checkOwn(element, assessment);
    this.references.set(element, references);
    return references;
  }
}

function indexDefinitionFor(names: Set<string>): IndexDefinition {
  return {
    id: `tokens ${[...names].join(' ')}`,
    covers: (reader, node) =>
      names.has(reader.nameOf(node)) ||
      (reader.nodes.kind(node) === Kind.Element && reader.attribute(node, XSI_TYPE) >= 0),
    keysOf: tokensOf,
  };
}
