import { registryOf } from '../../src/app/project.js';

export const PERMISSIONS = registryOf().permissions;
export const SCOPES = [...PERMISSIONS.keys()];
