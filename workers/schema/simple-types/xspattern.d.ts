// The package includes type declarations, but its "exports" field hides them.
declare module 'xspattern' {
  export function compile(pattern: string): (text: string) => boolean;
}
