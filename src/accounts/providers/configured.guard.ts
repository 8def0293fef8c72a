import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { PROVIDERS } from '../../../domain/accounts/linking.js';
import { Providers } from './providers.js';

/** Says that the provider in a route's path is not configured, before any fault of the body. */
@Injectable()
export class ConfiguredGuard implements CanActivate {
  constructor(private readonly providers: Providers) {}

  canActivate(context: ExecutionContext): boolean {
    const request = context
      .switchToHttp()
      .getRequest<FastifyRequest<{ Params: { provider?: string } }>>();
    const words = [request.params.provider, ...(request.routeOptions.url ?? '').split('/')];
    const provider = PROVIDERS.find((name) => words.includes(name));
    if (provider !== undefined) this.providers.verifierOf(provider);
    return true;
  }
}
