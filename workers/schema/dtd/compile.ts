// Compiles a DTD's declarations to the same schema records that an XSD is compiled to.

import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import type { AttributeDeclaration, ContentParticle, ContentSpecification, Dtd } from '../../xml/dtd/dtd.ts';
import type { DtdFiles } from '../../xml/dtd/dtd-files.ts';
import { Entities } from '../../xml/dtd/entities.ts';
import { SubsetReader } from '../../xml/dtd/subset.ts';
import {
  type AttributeUse,
  anonymousTypeKey,
  type ComplexType,
  type DtdAttributeType,
  dtdTypeKey,
  elementKey,
  GLOBALS_KEY,
  INDEX_KEY,
  type Particle,
  type SchemaRecords,
  typeKey,
} from '../components.ts';

const REPEATED = { min: 0, max: null };
const BOUNDS = { '': { min: 1, max: 1 }, '?': { min: 0, max: 1 }, '*': REPEATED, '+': { min: 1, max: null } };

/** Parses uploaded files as an external subset. Throws if the DTD itself breaks a validity constraint. */
export function readDtd(files: DtdFiles, limits: Limits): { dtd: Dtd; entities: Entities } {
  const entities = new Entities(0, limits, files);
  const subset = new SubsetReader(entities, false);
  entities.mayBeIncomplete = true;
  entities.version = files.mainVersion;
  subset.readFile(files.main(entities.version));
  subset.checkDeferred();
  const violations = entities.faults.violations();
  if (violations.length === 0) return { dtd: subset.dtd, entities };
  const [{ uri, line, column, message }] = violations;
  const details = { uri, line, column, violations };
  throw new XylemError('INVALID_SCHEMA', `${uri}: line ${line}, column ${column}: ${message}`, details);
}

export function compileDtd({ elements, attributeLists }: Dtd, entities: Entities): SchemaRecords {
  const records: SchemaRecords = new Map();
  const enumerations = new Map<string, string>();

  /** Large DTDs repeat the same enumeration on hundreds of elements, so equal enumerations share a record. */
  const typeOf = ({ type, choices }: AttributeDeclaration): string => {
    if (!choices) return dtdTypeKey(type as DtdAttributeType);
    const signature = `${type} ${choices.join(' ')}`;
    const key = enumerations.get(signature) ?? anonymousTypeKey(enumerations.size);
    enumerations.set(signature, key);
    const base = dtdTypeKey(type === 'NOTATION' ? 'NOTATION' : 'NMTOKEN');
    records.set(key, { kind: 'simple', base, facets: { enumeration: choices.map((text) => ({ text })) } });
    return key;
  };
  const useOf = (attribute: AttributeDeclaration): AttributeUse => {
    const { name, presence, defaultValue: text } = attribute;
    const value = text === undefined ? undefined : { text, fixed: presence === 'fixed' };
    return { name, type: typeOf(attribute), required: presence === 'required', value };
  };

  for (const { name, content, comment: documentation } of elements.values()) {
    const attributes = Array.from(attributeLists.get(name)?.values() ?? [], useOf);
    records.set(elementKey(name), { name, type: typeKey(name), documentation });
    records.set(typeKey(name), { kind: 'complex', name, ...contentOf(content), attributes, documentation });
  }
  const names = [...elements.keys()];
  const unparsedEntities = [...entities.general].filter(([, { kind }]) => kind === 'unparsed').map(([name]) => name);
  records.set(INDEX_KEY, { format: 1, language: 'DTD', unparsedEntities });
  records.set(GLOBALS_KEY, { elements: names, attributes: [], types: names });
  return records;
}

function contentOf(content: ContentSpecification): Pick<ComplexType, 'content' | 'particle'> {
  switch (content.kind) {
    case 'empty':
      return { content: 'empty' };
    case 'any': {
      const wildcard = { allows: 'except' as const, namespaces: [], process: 'strict' as const };
      return { content: 'mixed', particle: { kind: 'any', wildcard, ...REPEATED } };
    }
    case 'mixed': {
      const particles = [...new Set(content.names)].map((name): Particle => ({ kind: 'ref', name, ...BOUNDS[''] }));
      return {
        content: 'mixed',
        particle: particles.length > 0 ? { kind: 'choice', particles, ...REPEATED } : undefined,
      };
    }
    case 'children':
      return { content: 'elements', particle: particleOf(content.particle) };
  }
}

function particleOf(particle: ContentParticle): Particle {
  const bounds = BOUNDS[particle.occurrence];
  if (particle.kind === 'name') return { kind: 'ref', name: particle.name, ...bounds };
  return { kind: particle.kind, particles: particle.particles.map(particleOf), ...bounds };
}
