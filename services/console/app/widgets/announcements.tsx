import type { ReactNode } from 'react';
import { Signal, useSignal } from '../signal.ts';

const SHOWN_MS = 5000;
const message = new Signal('');
let timer: number | undefined;

export function announce(text: string): void {
  message.set(text);
  clearTimeout(timer);
  timer = window.setTimeout(() => message.set(''), SHOWN_MS);
}

export function Announcements(): ReactNode {
  const text = useSignal(message);
  return <output className="announcements">{text && <span>{text}</span>}</output>;
}
