import type { Feature } from '../../feature.js';
import { deliverEvent } from './deliver.js';
import { purgeAttempts } from './retention.js';
import './mutations.js';

export const webhooksFeature: Feature = { jobs: [deliverEvent, purgeAttempts] };
