// Compiles the files of an XML Schema 1.0 to records.

import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { type Catalogs, NO_CATALOGS } from '../../xml/dtd/catalogs.ts';
import { attributeKey, elementKey, GLOBALS_KEY, type SchemaFile, type SchemaRecords } from '../components.ts';
import { ANY_TYPE } from '../simple-types/built-ins.ts';
import type { SourceFile } from '../source-file.ts';
import { Warnings } from '../warnings.ts';
import { compileAttribute, compileAttributeGroup } from './attributes.ts';
import { Compilation, type TypeCompiler } from './compilation.ts';
import { compileComplexType, derivationOf } from './complex-types.ts';
import { checkConsistency } from './consistency.ts';
import { Definitions } from './definitions.ts';
import { compileElement, joinSubstitutionGroups } from './elements.ts';
import { compileGroup } from './particles.ts';
import { checkRedefinition } from './redefinitions.ts';
import { restrictionFault } from './restriction.ts';
import { compileSimpleType } from './simple-types.ts';
import { type SourceElement, VERSION_11_REFUSAL } from './source.ts';
import { Uploads } from './uploads.ts';

/** Limits the retries, since leaving out a file means compiling all the others again. */
const MAX_FILES_LEFT_OUT = 100;

const compileType: TypeCompiler = (compilation, source) =>
  source.tag === 'simpleType' ? compileSimpleType(compilation, source) : compileComplexType(compilation, source);

/**
 * Compiles a schema, or throws INVALID_SCHEMA. The first file is the main one. Schema files that it does not refer to
 * are included too, for wildcards and xsi:type, unless they are invalid or conflict with the rest. If too many are, all
 * of them are left out. XSD 1.1 is refused in any file, unless vc: attributes exclude it.
 */
export function compileXsd(
  files: SchemaFile[],
  limits: Limits,
  catalogs: Catalogs = NO_CATALOGS,
  warnings = new Warnings(),
): SchemaRecords {
  const uploads = new Uploads(files, limits, catalogs);
  let extras = uploads.includedLast(uploads.schemas).filter((file) => file !== uploads.main);
  const leftOut = new Map<SourceFile, string>();
  for (;;) {
    const definitions = new Definitions(uploads);
    let adding = uploads.main;
    try {
      for (adding of [uploads.main, ...extras]) if (!definitions.origins.has(adding.uri)) definitions.add(adding);
      const records = compileDefinitions(definitions);
      warnings.addAll(definitions.warnings);
      for (const [{ uri }, reason] of leftOut) {
        if (!definitions.origins.has(uri))
          warnings.add(() => `${uri} is left out, because nothing refers to it and ${reason}`);
      }
      return records;
    } catch (error) {
      const added = extras.filter((file) => definitions.origins.get(file.uri) === file);
      if (!(error instanceof XylemError) || added.length === 0 || error.message.endsWith(VERSION_11_REFUSAL))
        throw error;
      const culprit = definitions.origins.get(error.details.uri ?? '') ?? adding;
      const isKnown = added.includes(culprit) && leftOut.size < MAX_FILES_LEFT_OUT;
      const reason = `${isKnown ? 'it' : 'one such file'} does not fit: ${error.message}`;
      for (const file of isKnown ? [culprit] : extras) leftOut.set(file, reason);
      extras = extras.filter((file) => !leftOut.has(file));
    }
  }
}

function compileDefinitions(definitions: Definitions): SchemaRecords {
  const compilation = new Compilation(definitions, compileType);
  const { records, schema, typeSources } = compilation;
  const [elements, attributes, types] = (['element', 'attribute', 'type'] as const).map((space) =>
    definitions.all(space),
  );

  for (const source of types.values()) compilation.keyOf(source);
  for (const [redefinition, original] of definitions.originals) checkRedefinition(compilation, redefinition, original);
  for (const [name, source] of elements) records.set(elementKey(name), compileElement(compilation, source));
  for (const source of definitions.all('group').values()) compileGroup(compilation, source);
  for (const source of definitions.all('attributeGroup').values()) compileAttributeGroup(compilation, source);
  const compileTypes = (): void => {
    for (const key of typeSources.keys()) schema.definition(key);
  };
  // Compile types twice: they may import the xml: attributes, and attributes have types of their own.
  compileTypes();
  for (const [name, source] of attributes) records.set(attributeKey(name), compileAttribute(compilation, source));
  compileTypes();
  records.set(GLOBALS_KEY, {
    elements: [...elements.keys()],
    attributes: [...attributes.keys()],
    types: [...types.keys()],
  });

  for (const source of elements.values()) joinSubstitutionGroups(compilation, source);
  for (const particle of compilation.references) {
    const element = schema.element(particle.name);
    if (element?.abstract || element?.substitutes) particle.isHead = true;
  }
  for (const check of compilation.laterChecks) check();
  for (const [key, source] of typeSources) if (source.tag === 'complexType') checkComplexType(compilation, key, source);
  return records;
}

function checkComplexType(compilation: Compilation, key: string, source: SourceElement): void {
  const { schema } = compilation;
  const type = schema.type(key);
  const body = derivationOf(source);
  const { base = ANY_TYPE } = type.definition;
  checkConsistency(schema, type, source);
  const fault = body.tag === 'restriction' && base !== ANY_TYPE && restrictionFault(schema, type, schema.type(base));
  if (fault) body.fail(`this is not a restriction of ${compilation.labelOf(base)}: ${fault}`);
}
