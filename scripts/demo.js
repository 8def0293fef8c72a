import { prepare } from './prepare.js';

prepare().then(() => import('./play-demo.js'));
