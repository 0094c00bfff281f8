import { Signal } from '../signal.ts';

const STORAGE_NAME = 'xylem.key';

export const apiKey = new Signal(sessionStorage.getItem(STORAGE_NAME));
export const isAskingForKey = new Signal(false);

export function setApiKey(key: string | null): void {
  if (key === null) sessionStorage.removeItem(STORAGE_NAME);
  else sessionStorage.setItem(STORAGE_NAME, key);
  apiKey.set(key);
}

export function credentials(): Record<string, string> {
  const key = apiKey.get();
  return key === null ? {} : { authorization: `Bearer ${key}` };
}
