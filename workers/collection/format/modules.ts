// The stored XQuery library modules. They belong to no collection, and have a head of their own. Its state lists them,
// and each one's source is a block in UTF-8, which is owned by the commit that stored it.

import { addressOf } from '../../segment/format/blocks.ts';

export interface ModuleEntry {
  namespace: string;
  /** The commit that stored this version of the module. */
  owner: string;
}

export interface ModuleList {
  /** In code-point order of namespace. */
  modules: ModuleEntry[];
}

export const moduleAddress = ({ owner }: ModuleEntry): string => addressOf(owner, 'commits', 'module');
