// Resolves identifiers and URIs with OASIS XML catalogs, version 1.1:
// https://www.oasis-open.org/committees/download.php/14809/xml-catalogs.html#s.semantics
//
// A catalog can only lead to another uploaded file. Nothing is fetched from the network.

/** What an entry is matched against: a system identifier, a public identifier, or any other URI. */
export type IdentifierKind = 'system' | 'public' | 'uri';

/** An entry of a catalog. These are stored with a DTD, so fields may be added but must keep their meaning. */
export type CatalogEntry = {
  kind: IdentifierKind;
  /** The normalised text to match: the whole identifier, its start or its end, depending on `action`. */
  match: string;
  /** Set if the entry is under prefer="system", so that it applies only when no system identifier is given. */
  yieldsToSystem?: boolean;
} & (
  | {
      action: 'exact' | 'rewrite' | 'suffix';
      /** The path of an uploaded file, or an absolute address. For a rewrite, it replaces the matched start. */
      target: string;
    }
  | { action: 'delegate'; catalog: number }
);

export interface Catalog {
  entries: CatalogEntry[];
  /** The catalogs to try if this one has no match. */
  next: number[];
}

/** Catalogs refer to each other by their index in `all`. A search starts with those in `roots`. */
export interface Catalogs {
  all: Catalog[];
  roots: number[];
}

export const NO_CATALOGS: Catalogs = { all: [], roots: [] };

type Identifiers = Partial<Record<IdentifierKind, string>>;

const PUBLIC_ID_URN = /^urn:publicid:/i;
const URN_SIGNS: Record<string, string> = { '+': ' ', ':': '//', ';': '::' };

export const normalisePublicId = (publicId: string): string => publicId.replace(/[ \t\n\r]+/g, ' ').trim();

/** Escapes the characters that a URI cannot hold, so that `my schema.xsd` and `my%20schema.xsd` compare equal. */
export const normaliseUri = (uri: string): string => uri.replace(/[^!-~]|["<>\\^`{|}]/gu, encodeURIComponent);

/** If `identifier` is a `urn:publicid:` URN (RFC 3151), the public identifier that it encodes. */
function unwrapped(identifier: string | undefined): string | undefined {
  if (identifier === undefined || !PUBLIC_ID_URN.test(identifier)) return undefined;
  return identifier
    .replace(PUBLIC_ID_URN, '')
    .replace(/[+:;]|%(?:2[357BF]|3[ABF])/gi, (sign) => URN_SIGNS[sign] ?? decodeURIComponent(sign));
}

/** The address that the catalogs give for the identifiers of an entity or a DOCTYPE. */
export function resolveExternalId(catalogs: Catalogs, systemId: string, publicId?: string): string | undefined {
  const wrapped = unwrapped(systemId);
  const name = unwrapped(publicId) ?? publicId ?? wrapped;
  return search(catalogs, {
    system: wrapped === undefined ? normaliseUri(systemId) : undefined,
    public: name && normalisePublicId(name),
  });
}

/** The address that the catalogs give for a URI, such as a schema's location or its namespace. */
export function resolveUri(catalogs: Catalogs, uri: string): string | undefined {
  const wrapped = unwrapped(uri);
  return search(catalogs, wrapped === undefined ? { uri: normaliseUri(uri) } : { public: normalisePublicId(wrapped) });
}

/** The address that a `public` entry gives for a namespace. Catalogs for JAXB list schemas that way. */
export function resolvePublicId(catalogs: Catalogs, publicId: string): string | undefined {
  return search(catalogs, { public: normalisePublicId(publicId) });
}

function search({ all, roots }: Catalogs, wanted: Identifiers): string | undefined {
  let identifiers = wanted;
  let pending = roots.toReversed();
  // Catalogs may refer to each other in a cycle.
  const tried = new Set<string>();
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    const attempt = `${index} ${identifiers.system === undefined} ${identifiers.public === undefined}`;
    if (tried.has(attempt)) continue;
    tried.add(attempt);
    const matches = matchesIn(all[index], identifiers);
    const [best] = matches;
    if (!best) {
      pending = pending.concat(all[index].next.toReversed());
      continue;
    }
    const identifier = identifiers[best.kind] ?? '';
    if (best.action !== 'delegate')
      return best.action === 'rewrite' ? best.target + identifier.slice(best.match.length) : best.target;
    // Delegation is final: only the delegate catalogs are searched, and only for the identifier that matched.
    pending = matches.flatMap((entry) => (entry.action === 'delegate' ? entry.catalog : [])).reverse();
    identifiers = { [best.kind]: identifier };
  }
  return undefined;
}

/** The matching entries of the kind and action with the highest precedence, longest match first. */
function matchesIn({ entries }: Catalog, identifiers: Identifiers): CatalogEntry[] {
  const matching = entries.filter((entry) => isMatch(entry, identifiers));
  for (const kind of ['system', 'public', 'uri']) {
    for (const action of ['exact', 'rewrite', 'suffix', 'delegate']) {
      const found = matching.filter((entry) => entry.kind === kind && entry.action === action);
      if (found.length > 0) return found.sort((a, b) => b.match.length - a.match.length);
    }
  }
  return [];
}

function isMatch({ kind, action, match, yieldsToSystem }: CatalogEntry, identifiers: Identifiers): boolean {
  const identifier = identifiers[kind];
  if (identifier === undefined || (yieldsToSystem && identifiers.system !== undefined)) return false;
  if (action === 'exact') return identifier === match;
  return action === 'suffix' ? identifier.endsWith(match) : identifier.startsWith(match);
}
