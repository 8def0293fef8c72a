/** What videos take of the cap. The same content is stored, and counted, once. */
export function storedVideoBytes(videos: readonly { sha256?: unknown; bytes?: unknown }[]): number {
  const sizes = new Map(videos.map((video) => [video.sha256 ?? video, Number(video.bytes ?? 0)]));
  return [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
}
