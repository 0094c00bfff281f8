import { stateAddress } from '../collection/format/state.ts';
import { readModel } from '../models/check/read-model.ts';
import { type ModelList, modelAddress } from '../models/format/stored-models.ts';
import { XylemError } from '../protocol/errors.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';

/**
 * Checks that each stored model can be read. Its XPaths are not checked, since the modules that they call may rightly
 * have been replaced or deleted.
 */
export function faultsOfModels(blocks: BlockSource, commit: string): string[] {
  return readJson<ModelList>(blocks.get(stateAddress(commit))).models.flatMap((entry) => {
    try {
      readModel(Buffer.from(blocks.get(modelAddress(entry))).toString());
      return [];
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== 'INVALID_MODEL') throw error;
      return `the model ${entry.name} cannot be read: ${error.message}`;
    }
  });
}
