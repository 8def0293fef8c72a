import { Module } from '@nestjs/common';
import { RejectionRecorder } from '../errors/rejection-recorder.js';
import { NodeMetrics } from './node-metrics.js';
import { Traffic } from './traffic.js';

const providers = [Traffic, NodeMetrics, RejectionRecorder];

/** Apart from the admin's routes, which need the sync module that needs this. */
@Module({ providers, exports: providers })
export class TrafficModule {}
