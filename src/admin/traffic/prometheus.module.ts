import { Module } from '@nestjs/common';
import { AccessModule } from '../../accounts/access.module.js';
import { NodeMetrics } from './node-metrics.js';
import { PrometheusController } from './prometheus.controller.js';

@Module({
  imports: [AccessModule],
  controllers: [PrometheusController],
  providers: [NodeMetrics],
  exports: [NodeMetrics],
})
export class PrometheusModule {}
