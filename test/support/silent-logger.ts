const ignore = () => undefined;

export const silentLogger = { info: ignore, warn: ignore, error: ignore };
