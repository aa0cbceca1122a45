export { type Config, loadConfig } from './app/config.js';
export { createServer, type Server, type ServerOptions } from './app/create-server.js';
