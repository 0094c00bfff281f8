// What one segment's documents hold in each place, found from the path table, the posting lists and the node table.
//
// Every fact names a witness: the oldest document that shows it. Deleting or editing a document leaves a fact true
// unless that document was its witness, so a survey is made once for a segment, and only mended afterwards.

import { spend } from '../../../budget/task-budget.ts';
import type { LiveSegment } from '../../../collection/snapshot.ts';
import { gallop } from '../../../nodes/binary-search.ts';
import { expandedName } from '../../../nodes/expanded-names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { jsonBlock, readJson } from '../../../segment/format/blocks.ts';
import type { Segment } from '../../../segment/segment.ts';
import { FORMS, type Form, formOf, isSpace } from './value-forms.ts';

/** That a node occurs, that it has a sibling of its name, that it has text of its own, or that its value has a form. */
export type Fact = 'occurs' | 'repeats' | 'hasText' | Form;
const FACTS: Fact[] = ['occurs', 'repeats', 'hasText', ...FORMS];

/** `upload` is the document's key, which starts with the time of its upload and outlives edits and merges. */
export interface Witness {
  ordinal: number;
  upload: string;
}

/** The facts about all nodes whose paths end in the same three names. */
export interface Finding {
  /** Expanded names. An empty one stands for the document node, or for nothing above it. */
  names: [grandparent: string, parent: string, own: string];
  isAttribute: boolean;
  /** As its oldest document writes it. */
  prefix: string;
  /** Rows of the path table. */
  paths: number[];
  facts: Partial<Record<Fact, Witness>>;
}

interface SegmentSurvey {
  deletedCount: number;
  findings: Finding[];
}

const KEY = 'survey';
const RANKS_KEY = 'document ranks';
/** Smaller segments are surveyed faster than their survey is passed between workers. */
const MIN_SHARED_NODES = 10_000;
const SHUFFLE_BITS = 16;

export function findingsOf(live: LiveSegment): Finding[] {
  const { segment, entry } = live;
  const { derived } = segment;
  const isShared = segment.manifest.nodeCount >= MIN_SHARED_NODES;
  const own = derived.get(KEY) as SegmentSurvey | undefined;
  // A survey from a later snapshot has missed documents that are still live in this one.
  const isUsable = (survey?: SegmentSurvey): survey is SegmentSurvey =>
    survey !== undefined && survey.deletedCount <= entry.deletedCount;
  const holds = ({ facts }: Finding): boolean => Object.values(facts).every(({ ordinal }) => live.isLive(ordinal));
  if (isUsable(own) && (own.deletedCount === entry.deletedCount || own.findings.every(holds))) return own.findings;

  const block = isShared ? derived.findShared(KEY) : undefined;
  const earlier = [block && readJson<SegmentSurvey>(block), own].find(isUsable)?.findings;
  let survey = { deletedCount: entry.deletedCount, findings: earlier ?? placesIn(segment) };
  if (!earlier?.every(holds)) {
    const surveyor = new Surveyor(live);
    const findings = survey.findings.map((finding) => (earlier && holds(finding) ? finding : surveyor.survey(finding)));
    survey = { ...survey, findings: findings.filter(({ facts }) => facts.occurs) };
    if (isShared) derived.share(KEY, jsonBlock(survey));
  }
  derived.set(KEY, survey);
  return survey.findings;
}

function placesIn({ paths, names }: Segment): Finding[] {
  const written = names.names.map(({ namespace, localName }) => expandedName(namespace, localName));
  const places = new Map<string, Finding>();
  for (let path = 1; path < paths.kind.length; path++) {
    spend(8);
    const kind = paths.kind[path];
    if (paths.count[path] === 0 || (kind !== Kind.Element && kind !== Kind.Attribute)) continue;
    const parent = paths.parent[path];
    const [above, middle, own] = [Math.max(0, paths.parent[parent]), parent, path].map((row) => paths.name[row]);
    const key = `${above} ${middle} ${own} ${kind}`;
    const finding: Finding = places.get(key) ?? {
      names: [written[above], written[middle], written[own]],
      isAttribute: kind === Kind.Attribute,
      prefix: '',
      paths: [],
      facts: {},
    };
    finding.paths.push(path);
    places.set(key, finding);
  }
  return [...places.values()];
}

/**
 * For each document, a number that is lower the older it is. Documents of one upload are shuffled, or else the first
 * would be the witness of nearly everything, and editing them in order would spoil the survey every time.
 */
function ranksOf({ documents, derived }: Segment): Float64Array {
  const known = derived.get(RANKS_KEY) as Float64Array | undefined;
  if (known) return known;
  const uploads = Array.from({ length: documents.count }, (_, ordinal) => {
    spend(16);
    return documents.at(ordinal).key;
  });
  const order = new Map([...new Set(uploads)].sort().map((upload, index) => [upload, index]));
  const ranks = Float64Array.from(
    uploads,
    (upload, ordinal) =>
      (order.get(upload) as number) * 2 ** SHUFFLE_BITS + (Math.imul(ordinal + 1, 0x9e3779b1) >>> (32 - SHUFFLE_BITS)),
  );
  derived.set(RANKS_KEY, ranks);
  return ranks;
}

class Surveyor {
  private readonly segment: Segment;
  /** Infinite for a deleted document, which is thus never a witness. */
  private readonly ranks: Float64Array;
  /** For each row of the path table, a bit for each kind of node among its children. */
  private readonly childKinds: Uint8Array;

  constructor(live: LiveSegment) {
    const { parent, kind, count } = live.segment.paths;
    this.segment = live.segment;
    this.ranks = ranksOf(live.segment).slice();
    for (const ordinal of live.tombstones.keys()) if (!live.isLive(ordinal)) this.ranks[ordinal] = Infinity;
    this.childKinds = new Uint8Array(kind.length);
    for (let path = 1; path < kind.length; path++)
      if (count[path] > 0) this.childKinds[parent[path]] |= 1 << kind[path];
  }

  survey(place: Finding): Finding {
    const { segment, ranks } = this;
    const { nodes, postings, documentNodes } = segment;
    const oldest = Object.fromEntries(FACTS.map((fact) => [fact, Infinity])) as Record<Fact, number>;
    const shownBy = new Map<Fact, number>();
    const note = (fact: Fact, rank: number, node: number): void => {
      if (rank >= oldest[fact]) return;
      oldest[fact] = rank;
      shownBy.set(fact, node);
    };
    for (const path of place.paths) {
      const hasElements = (this.childKinds[path] & (1 << Kind.Element)) !== 0;
      const mayHaveText = (this.childKinds[path] & (1 << Kind.Text)) !== 0;
      const { starts } = postings.run(segment.listOfPath(path));
      for (let index = 0, ordinal = 0; index < starts.length; index++) {
        spend(1);
        const node = starts[index];
        if (documentNodes.ends[ordinal] < node) ordinal = gallop(documentNodes.ends, node, ordinal);
        const rank = ranks[ordinal];
        if (rank < oldest.occurs) note('occurs', rank, node);
        if (rank < oldest.repeats && !place.isAttribute && nodes.ssord(node) > 1) note('repeats', rank, node);
        if (hasElements) {
          if (mayHaveText && rank < oldest.hasText && this.hasOwnText(node)) note('hasText', rank, node);
          // Once a value has been of no type, the others tell nothing more.
        } else if (rank < oldest.other) {
          const form = this.formOfValue(node);
          note(form, rank, node);
          if (form !== 'empty') note('hasText', rank, node);
        }
      }
    }
    const facts: Finding['facts'] = {};
    for (const [fact, node] of shownBy) {
      const ordinal = segment.documentOf(node);
      facts[fact] = { ordinal, upload: segment.documents.at(ordinal).key };
    }
    const first = shownBy.get('occurs');
    return { ...place, facts, prefix: first === undefined ? '' : segment.names.names[nodes.name(first)].prefix };
  }

  private formOfValue(node: number): Form {
    const { values } = this.segment;
    const simple = values.simpleBytes(node);
    if (simple) return formOf(simple);
    const bytes = Buffer.from(values.string(node));
    return formOf({ bytes, from: 0, to: bytes.length });
  }

  private hasOwnText(element: number): boolean {
    const { nodes, values } = this.segment;
    for (let child = element + 1, end = nodes.end(element); child <= end; child = nodes.end(child) + 1) {
      spend(1);
      if (nodes.kind(child) !== Kind.Text) continue;
      const { bytes, from, to } = values.bytes(child);
      for (let at = from; at < to; at++) if (!isSpace(bytes[at])) return true;
    }
    return false;
  }
}
