import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { useBatches } from './batches/plugin.js';
import { useInnerRequests } from './inner-requests.js';
import { transportSettings } from './settings.js';
import { useWebSocketHandshake } from './websockets/handshake.js';
import { useWebSocketOperations } from './websockets/operations.js';

/** Batches and WebSockets. Each of their operations is a request of its own, and so meets every guard. */
export const transportsFeature = defineFeature({
  name: 'transports',
  settings: [transportSettings],
  plugins: [
    inPhase('receive', useInnerRequests),
    inPhase('screen', useWebSocketHandshake),
    inPhase('admit', useBatches),
    inPhase('respond', useWebSocketOperations),
  ],
});
