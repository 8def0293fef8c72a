export { SPANISH as spanish } from '../../../domain/messages/spanish.js';
