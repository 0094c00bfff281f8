import { XylemError } from '../../workers/protocol/errors.ts';
import { MAX_COLLECTION_NAME_LENGTH } from '../../workers/protocol/limits.ts';

/** The name of a head that holds system state. It starts with a control character, which no collection's name can. */
export const systemHead = (name: string): string => `\x7f${name}`;
export const isSystemHead = (name: string): boolean => name.startsWith(systemHead(''));
export const REGISTRY = systemHead('schemas');
export const MODELS = systemHead('models');
export const MODULES = systemHead('modules');
/** The head that serves as the restore flag. It has a commit only while a restore is unfinished. */
export const RESTORING = systemHead('restoring');

function faultOf(text: string, maxLength: number): string | undefined {
  if (text === '') return 'is empty';
  if (text.length > maxLength) return `is longer than ${maxLength} characters`;
  return /[\p{Cc}\p{Surrogate}]/u.test(text) ? 'holds a control character or half a surrogate pair' : undefined;
}

function check(what: string, text: string, maxLength: number): void {
  const fault = faultOf(text, maxLength);
  if (fault) throw new XylemError('BAD_USER_INPUT', `${what} ${JSON.stringify(text.slice(0, 60))} ${fault}`);
}

export const isCollectionName = (name: string): boolean => faultOf(name, MAX_COLLECTION_NAME_LENGTH) === undefined;

export function checkCollectionName(name: string): void {
  check('the collection name', name, MAX_COLLECTION_NAME_LENGTH);
}

export function checkSchemaName(name: string): void {
  check('the schema name', name, 128);
}

export function checkModelName(name: string): void {
  check('the model name', name, 128);
  // A URL's parser would take either for a step along the path.
  if (name === '.' || name === '..') throw new XylemError('BAD_USER_INPUT', `a model cannot be called ${name}`);
}

export function checkModuleNamespace(namespace: string): void {
  check("the module's namespace", namespace, 1024);
}

export function checkUri(uri: string): void {
  check('the URI', uri, 1024);
}

export function checkElementName(name: string): void {
  check('the element name', name, 1024);
  if (/[\s<>/]/.test(name)) throw new XylemError('BAD_USER_INPUT', `${JSON.stringify(name)} is not an element name`);
}
