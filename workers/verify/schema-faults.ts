import { XylemError } from '../protocol/errors.ts';
import type { RuleSet } from '../rules/rule-set.ts';
import { type SchemaManifest, type StoredSchema, schemaManifestAddress } from '../schema/stored.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';

/** Reads every block of a stored schema, so that a missing or damaged one makes the task fail. */
export function faultsOfSchema(stored: StoredSchema, source: BlockSource): string[] {
  const { keys, files } = readJson<SchemaManifest>(source.get(schemaManifestAddress(stored.identity.revision)));
  stored.prefetch(keys);
  void stored.dtd;
  return files.flatMap(({ uri, bytes }, index) =>
    Buffer.byteLength(stored.fileText(index)) === bytes ? [] : `the file ${uri} has the wrong length`,
  );
}

/** Only a rule set's files are stored, so they must still compile. */
export function faultsOfRuleSet(ruleSet: RuleSet): string[] {
  try {
    ruleSet.compile();
    return [];
  } catch (error) {
    if (error instanceof XylemError && error.code === 'INVALID_SCHEMA') return [error.message];
    throw error;
  }
}
