import type { ReactNode } from 'react';

const CIRCLE = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18';

const PATHS = {
  overview: 'M4 4h6v9H4zM14 4h6v5h-6zM14 13h6v7h-6zM4 17h6v3H4z',
  layers: 'M12 3l9 5-9 5-9-5zM3 12.5l9 5 9-5M3 17l9 5 9-5',
  user: 'M12 4a4 4 0 1 0 0 8a4 4 0 0 0 0-8M4.5 21c0-4 3.5-6 7.5-6s7.5 2 7.5 6',
  phone: 'M9 2h6a3 3 0 0 1 3 3v14a3 3 0 0 1-3 3H9a3 3 0 0 1-3-3V5a3 3 0 0 1 3-3M11 18h2',
  alert: 'M12 3.5L2.5 20h19zM12 10v4M12 17v.1',
  bell: 'M4 17h16l-2-3V9A6 6 0 0 0 6 9v5zM10 21h4',
  chart: 'M4 4v16h16M9 16v-4M13.5 16V7M18 16v-6',
  list: 'M6 3h12v18H6zM9.5 8h5M9.5 12h5M9.5 16h2',
  key: 'M8 11a5 5 0 1 0 0 10a5 5 0 0 0 0-10M11.5 12.5L20 4M16.5 7.5l3 3',
  play: `${CIRCLE}M10 8.5v7l5.5-3.5z`,
  sun: 'M12 8a4 4 0 1 0 0 8a4 4 0 0 0 0-8M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M17.6 17.6L19 19M5 19l1.4-1.4M17.6 6.4L19 5',
  moon: 'M20 14.5A8.5 8.5 0 1 1 9.5 4A7 7 0 0 0 20 14.5',
  exit: 'M10 4H5v16h5M10 12h11M17 8l4 4-4 4',
  menu: 'M4 7h16M4 12h16M4 17h16',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  done: `${CIRCLE}M8.5 12.3l2.5 2.5 4.5-5`,
  close: 'M6 6l12 12M18 6L6 18',
  plus: 'M12 5v14M5 12h14',
  search: 'M11 4a7 7 0 1 0 0 14a7 7 0 0 0 0-14M16 16l5 5',
  fork: 'M12 21v-8M12 13L5 5M12 13l7-8M5 10V5h5M19 10V5h-5',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Brand(): ReactNode {
  return (
    <span className="brand">
      <svg viewBox="0 0 32 32" aria-hidden="true">
        <rect width="32" height="32" rx="8" />
        <path d="M10 8v16M22 8v16M10 19c6 0 6-6 12-6" />
      </svg>
      Handz Sync
    </span>
  );
}
