export { DriverError, type DriverErrorCode } from '../driver-error.js';
export { expoSecureStore, type ExpoSecureStoreModule } from './expo-secure-store.js';
export { expoSqlite, type ExpoSqliteModule, type ExpoSqliteOptions } from './expo-sqlite.js';
