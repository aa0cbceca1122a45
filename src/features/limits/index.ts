import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { useAnswerLimits } from './answers/plugin.js';
import { useCredentialLimit } from './attempts/invalid-credentials.js';
import { useSensitiveFields } from './attempts/plugin.js';
import { useBudget } from './budgets/plugin.js';
import { useRouteBudget } from './budgets/route-budget.js';
import { addBudgetTypes } from './budgets/schema.js';
import { useCost } from './cost/plugin.js';
import { idempotencyCapSettings } from './idempotency/caps.js';
import { purgeClaims } from './idempotency/claims.js';
import { useIdempotency } from './idempotency/plugin.js';
import { useBodyLimit } from './load/body-limit.js';
import { useOverload } from './load/overload.js';
import { useResourceShares } from './load/resource-shares.js';
import { useTimeout } from './load/timeout.js';
import { RATE_LIMITED } from './refusals.js';
import { limitSettings } from './settings.js';
import { useDocuments } from './shape/documents.js';
import { QUERY_TOO_COMPLEX } from './shape/limits.js';
import { useVariableLimits } from './shape/variable-limits.js';
import { sharedRedis } from './stores/index.js';

/** What keeps one caller from stopping the others. */
export const limitsFeature = defineFeature({
  name: 'limits',
  errors: [QUERY_TOO_COMPLEX, RATE_LIMITED],
  settings: [limitSettings, idempotencyCapSettings],
  schema({ builder }): void {
    addBudgetTypes(builder);
  },
  plugins: [
    inPhase('receive', useResourceShares),
    inPhase('screen', useBodyLimit),
    inPhase('screen', useRouteBudget),
    inPhase('admit', useVariableLimits),
    inPhase('admit', useOverload),
    inPhase('admit', useTimeout),
    inPhase('validate', useDocuments),
    inPhase('charge', useCost),
    inPhase('guard', useAnswerLimits),
    inPhase('guard', useIdempotency),
    inPhase('guard', useSensitiveFields),
    inPhase('settle', useCredentialLimit),
    inPhase('settle', useBudget),
  ],
  jobs: [purgeClaims],
  // Otherwise the first requests would be counted locally while the connection is still being made.
  start: async (platform) => sharedRedis(platform)?.started,
});
