import type { Client } from './api/client.js';
import type { ClientOptions } from './api/options.js';

export declare function createClient(options: ClientOptions): Client;
