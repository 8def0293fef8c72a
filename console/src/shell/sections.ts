import { lazy, type ComponentType } from 'react';
import type { Role } from '../session.js';
import type { IconName } from '../ui/icon.js';

export interface Section {
  readonly path: string;
  readonly name: string;
  readonly icon: IconName;
  /** Who may use it besides `admin`. The server decides; this only spares a refusal. */
  readonly role?: Role;
  readonly startsGroup?: true;
  /** `id` is what follows the path in the address. */
  readonly Page: ComponentType<{ id: string | undefined }>;
}

export const SECTIONS: readonly Section[] = [
  {
    path: 'overview',
    name: 'Overview',
    icon: 'overview',
    Page: lazy(() => import('../pages/overview.js')),
  },
  {
    path: 'metrics',
    name: 'Metrics',
    icon: 'chart',
    role: 'analyst',
    Page: lazy(() => import('../pages/metrics.js')),
  },
  {
    path: 'playground',
    name: 'Playground',
    icon: 'play',
    Page: lazy(() => import('../playground/playground.js')),
  },
  {
    path: 'users',
    name: 'Users',
    icon: 'user',
    startsGroup: true,
    Page: lazy(() => import('../pages/users.js')),
  },
  {
    path: 'devices',
    name: 'Devices',
    icon: 'phone',
    Page: lazy(() => import('../pages/devices.js')),
  },
  {
    path: 'errors',
    name: 'Error queue',
    icon: 'alert',
    Page: lazy(() => import('../pages/error-queue.js')),
  },
  {
    path: 'notices',
    name: 'Notices',
    icon: 'bell',
    role: 'publisher',
    Page: lazy(() => import('../pages/notices.js')),
  },
  {
    path: 'projections',
    name: 'Projections',
    icon: 'layers',
    startsGroup: true,
    Page: lazy(() => import('../pages/projections.js')),
  },
  { path: 'keys', name: 'API keys', icon: 'key', Page: lazy(() => import('../pages/keys.js')) },
  {
    path: 'audit',
    name: 'Audit trail',
    icon: 'list',
    Page: lazy(() => import('../pages/audit.js')),
  },
];

export function sectionsFor(role: Role): readonly Section[] {
  return SECTIONS.filter((section) => role === 'admin' || section.role === role);
}
