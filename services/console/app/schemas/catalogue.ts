import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';

export interface StoredSchema {
  name: string;
  language: 'XSD' | 'DTD' | 'SCHEMATRON';
}

const SCHEMAS: Operation<{ schemas: StoredSchema[] }> = '{ schemas { name language } }';

export const useSchemas = (): UseQueryResult<{ schemas: StoredSchema[] }> => useLive(SCHEMAS);

/** The names of the schemas that are Schematron. A collection binds those as its rules, beside its XSD or DTD. */
export const useRuleSets = (): string[] =>
  useSchemas().data?.schemas.flatMap(({ name, language }) => (language === 'SCHEMATRON' ? name : [])) ?? [];
