import { config } from 'zod';

// zod would try `eval` as it builds its first schema, which the page's policy reports as a breach.
config({ jitless: true });
