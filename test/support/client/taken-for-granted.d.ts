// What the manual's shorter examples use without making it.
type Client = import('handz-sync-client').Client;

declare const client: Client, coachsClient: Client, anasClient: Client;
declare const options: Parameters<typeof import('handz-sync-client').createClient>[0];
declare const id: string, flowId: string, folderId: string, email: string, password: string;
declare const asset: { uri: string }, move: { id: string };
declare function show(text: string): void;
declare function showBanner(payload: unknown): Promise<void>;
