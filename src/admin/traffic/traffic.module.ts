import { Module } from '@nestjs/common';
import { RejectionRecorder } from '../errors/rejection-recorder.js';
import { PrometheusModule } from './prometheus.module.js';
import { Traffic } from './traffic.js';

const providers = [Traffic, RejectionRecorder];

/** Apart from the admin's routes, which need the sync module that needs this. */
@Module({ imports: [PrometheusModule], providers, exports: [...providers, PrometheusModule] })
export class TrafficModule {}
