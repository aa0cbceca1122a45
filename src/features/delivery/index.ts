import type { Feature } from '../feature.js';
import { purgeEvents } from './events/retention.js';
import './events/schema.js';
import './events/subscription.js';

export const eventsFeature: Feature = { jobs: [purgeEvents] };
