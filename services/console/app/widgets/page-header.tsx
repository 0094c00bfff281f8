import type { ReactNode } from 'react';

interface PageHeaderProps {
  title: string;
  parent?: { label: string; link: string };
  facts?: ReactNode;
  tabs?: { label: string; link: string; isCurrent: boolean }[];
  /** The page's buttons. */
  children?: ReactNode;
}

export function PageHeader({ title, parent, facts, tabs, children }: PageHeaderProps): ReactNode {
  return (
    <header className="page-header">
      <div className="heading">
        <div className="title">
          {parent && <a href={parent.link}>{parent.label}</a>}
          <h1>{title}</h1>
        </div>
        <div className="facts">{facts}</div>
        <div className="actions">{children}</div>
      </div>
      {tabs && (
        <nav className="tabs" aria-label="Views">
          {tabs.map(({ label, link, isCurrent }) => (
            <a key={label} href={link} aria-current={isCurrent ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
      )}
    </header>
  );
}
