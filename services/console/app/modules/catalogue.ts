import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';

export interface StoredModule {
  namespace: string;
  source: string;
}

const MODULES: Operation<{ modules: StoredModule[] }> = '{ modules { namespace source } }';

export const useModules = (): UseQueryResult<{ modules: StoredModule[] }> => useLive(MODULES);
