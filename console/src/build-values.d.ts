/** What console/build.js supplies. */
declare const SQLITE_WORKER_URL: string;

declare module '*.wasm' {
  const url: string;
  export default url;
}
