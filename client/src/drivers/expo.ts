export { DriverError, type DriverErrorCode } from '../driver-error.js';
export { expoSqlite, type ExpoSqliteModule, type ExpoSqliteOptions } from './expo-sqlite.js';
