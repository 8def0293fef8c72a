import { prepare } from '../../../scripts/prepare.js';

prepare().then(() => import('./command.js'));
