import type { ReactNode } from 'react';

const STROKES = {
  folder: 'M2 4h4l1.5 2H14v7H2z',
  file: 'M4 2h5l3 3v9H4zM9 2v3h3',
  schema: 'M6 2h4v3H6zM2 11h4v3H2zM10 11h4v3h-4zM8 5v3M4 11V8h8v3',
  external: 'M7 3H3v10h10V9M10 2h4v4M14 2 8 8',
  key: 'M8 8a3 3 0 1 0-6 0 3 3 0 0 0 6 0h6v3M11 8v2',
  upload: 'M8 11V3M5 6l3-3 3 3M3 11v2h10v-2',
  download: 'M8 2v8M5 7l3 3 3-3M3 11v2h10v-2',
  search: 'M11 7a4 4 0 1 0-8 0 4 4 0 0 0 8 0M10 10l4 4',
  chevron: 'm6 4 4 4-4 4',
  close: 'm4 4 8 8M12 4l-8 8',
  plus: 'M8 3v10M3 8h10',
  trash: 'M3 4h10M6 4V2h4v2M4 4l1 10h6l1-10',
  pencil: 'm11 2 3 3-8 8-4 1 1-4z',
  check: 'm3 8 3 4 7-8',
  table: 'M2 3h12v10H2zM2 7h12M6 3v10',
  code: 'M5 4 1 8l4 4M11 4l4 4-4 4M9 3l-2 10',
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}

export function IconButton(props: { icon: IconName; label: string; onClick: () => void }): ReactNode {
  return (
    <button type="button" className="bare" aria-label={props.label} title={props.label} onClick={props.onClick}>
      <Icon name={props.icon} />
    </button>
  );
}
