import { constants } from 'node:zlib';
import compress from '@fastify/compress';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { outageMessages } from '../../domain/messages/en/outage.js';
import { AppModule } from '../app.module.js';
import { serveOpenApi } from '../openapi/serve-openapi.js';
import type { Platform } from '../platform/platform.module.js';
import type { Role } from '../settings/settings.js';
import { nodeCapacity } from './overload/capacity.js';
import { shedLoad } from './overload/shed-load.js';
import { answerClientError, ProblemFilter, sendProblem, toProblem } from './problem.filter.js';
import { Problem } from './problem.js';
import { RequestBody } from './request-body.js';
import { UserLocales } from './user-locales.js';
import { ValidationPipe } from './validation.pipe.js';

export const ARRIVAL = {
  headerBytes: 16 * 1024,
  headersMs: 30_000,
  /** For a whole request. Long enough for a full push over poor reception. */
  requestMs: 120_000,
  checkedEveryMs: 5_000,
};

export async function createApp(platform: Platform, role: Role): Promise<NestFastifyApplication> {
  const { settings, logger } = platform;
  const adapter = new FastifyAdapter({
    skipMiddie: true,
    trustProxy: settings.trustedProxies.length > 0 && [...settings.trustedProxies],
    requestTimeout: ARRIVAL.requestMs,
    http: {
      maxHeaderSize: ARRIVAL.headerBytes,
      headersTimeout: ARRIVAL.headersMs,
      connectionsCheckingInterval: ARRIVAL.checkedEveryMs,
    },
    // Fastify's own compilers are slow to load.
    schemaController: {
      compilersFactory: { buildValidator: refuseSchemas, buildSerializer: refuseSchemas },
    },
    return503OnClosing: false,
    clientErrorHandler: answerClientError,
    frameworkErrors: (error: Error, _: unknown, reply: FastifyReply) =>
      sendProblem(reply, toProblem(error, logger)),
  });
  const app = await NestFactory.create<NestFastifyApplication>(
    AppModule.of(platform, role),
    adapter,
    {
      logger: false,
      bodyParser: false,
      abortOnError: false,
    },
  );
  app
    .useGlobalFilters(new ProblemFilter(logger, app.get(UserLocales)))
    .useGlobalPipes(new ValidationPipe());
  if (settings.corsOrigins.length > 0) {
    app.enableCors({
      origin: [...settings.corsOrigins],
      methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
      exposedHeaders: [
        'retry-after',
        'location',
        'upload-offset',
        'upload-length',
        'content-range',
      ],
      maxAge: 600,
    });
  }

  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request, _, done) => done(null, new RequestBody(request)));
  shedLoad(fastify, nodeCapacity());
  addHooks(fastify, platform);
  await fastify.register(compress, {
    globalDecompression: false,
    encodings: ['gzip', 'br', 'deflate'],
    customTypes: /json|^text\/(?!event-stream)/,
    zlibOptions: { level: 2 },
    brotliOptions: { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } },
  });
  if (role !== 'worker') serveOpenApi(app);
  return app;
}

function refuseSchemas(): never {
  throw new Error('A route has a Fastify schema. Check its input with class-validator instead.');
}

function addHooks(fastify: FastifyInstance, { logger, draining }: Platform): void {
  fastify.addHook('onRequest', (_, reply, done) => {
    // Nearly every answer depends on a token. The few that may be cached say so themselves.
    void reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    if (!draining.aborted) return done();
    void reply.header('connection', 'close');
    sendProblem(reply, new Problem('UNAVAILABLE', outageMessages.shuttingDown()));
  });
  fastify.addHook('onResponse', (request, reply, done) => {
    // The route's pattern, not its address: a query can hold a user's text.
    const { method, routeOptions } = request;
    const status = reply.statusCode;
    const fields = {
      method,
      route: routeOptions.url ?? null,
      status,
      ms: Math.round(reply.elapsedTime),
    };
    logger[status >= 400 ? 'info' : 'debug'](fields, 'request');
    done();
  });
}
