// The stored models. They belong to no collection, and have a head of their own. Its state lists them, and each one's
// source is a block in UTF-8, which is owned by the commit that stored it.

import { addressOf } from '../../segment/format/blocks.ts';

export interface ModelEntry {
  name: string;
  /** The commit that stored this version of the model. */
  owner: string;
}

export interface ModelList {
  /** In code-point order of name. */
  models: ModelEntry[];
}

export const modelAddress = ({ owner }: ModelEntry): string => addressOf(owner, 'commits', 'model');
