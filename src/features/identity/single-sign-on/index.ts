import type { Feature } from '../../feature.js';
import { SIGN_IN_ROUTES } from './sign-in/routes.js';
import './mutations.js';

export const identitiesFeature: Feature = { routes: SIGN_IN_ROUTES };
