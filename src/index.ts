export { createServer, type Server, type ServerOptions } from './app/create-server.js';
export { type Config, loadConfig } from './platform/config/index.js';
