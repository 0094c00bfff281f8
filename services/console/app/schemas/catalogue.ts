import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';

export interface StoredSchema {
  name: string;
  language: 'XSD' | 'DTD';
}

const SCHEMAS: Operation<{ schemas: StoredSchema[] }> = '{ schemas { name language } }';

export const useSchemas = (): UseQueryResult<{ schemas: StoredSchema[] }> => useLive(SCHEMAS);
