import * as assets from '../src/features/assets/caps.js';
import * as audit from '../src/features/audit/caps.js';
import * as billing from '../src/features/billing/caps.js';
import * as content from '../src/features/content/caps.js';
import * as delivery from '../src/features/delivery/caps.js';
import * as identity from '../src/features/identity/caps.js';
import type { Cap } from '../src/features/limits/caps.js';
import * as idempotency from '../src/features/limits/idempotency/caps.js';
import * as publication from '../src/features/publications/caps.js';

export const CAPS = [identity, publication, content, assets, delivery, billing, idempotency, audit]
  // Node lists the exports of a module by name, and Vitest as they are declared.
  .flatMap((module) => Object.entries(module).sort(([a], [b]) => (a < b ? -1 : 1)))
  .flatMap(([name, value]) => (name.endsWith('_CAP') ? [value as Cap] : []));
