import type { ReactNode } from 'react';
import { Icon, type IconName } from './icon.tsx';

export function Empty({ icon, title, children }: { icon: IconName; title: string; children: ReactNode }): ReactNode {
  return (
    <section className="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function NoSuchPage(): ReactNode {
  return (
    <Empty icon="search" title="There is nothing at this address">
      <a href="#/">See the collections</a>
    </Empty>
  );
}
