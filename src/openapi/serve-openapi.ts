import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { VERSION } from '../version.js';
import './account-schemas.js';
import './app-schemas.js';
import { jsonSchemas } from './named-schemas.js';
import './sync-schemas.js';

const DESCRIPTION = `Every change to a user's data is one event in that user's log. A device pushes
ops, and pulls the events after its cursor.

To try it here, sign up, copy the \`accessToken\`, and give it to **Authorize** as \`user\`.`;

/** Serves /openapi.json, and a page at /docs that loads nothing from elsewhere. `/` leads there. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => openApiDocument(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Handz Sync API',
    customCss: '.swagger-ui .topbar { display: none }',
    // Folded, since the page draws only the routes in view and a browser cannot search the rest.
    swaggerOptions: { validatorUrl: null, docExpansion: 'none' },
  });
  app.getHttpAdapter().get('/', (_, reply: FastifyReply) => reply.redirect('/docs', 302));
}

function openApiDocument(app: INestApplication): OpenAPIObject {
  const config = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('Handz Sync')
    .setDescription(DESCRIPTION)
    .setVersion(VERSION)
    .addTag('Accounts', 'Start here: sign up for a token')
    .addTag('Sync', 'Push ops and pull events')
    .addBearerAuth({ type: 'http', description: 'An access token.' }, 'user')
    .addBearerAuth(
      { type: 'http', bearerFormat: 'opaque', description: 'The admin token, or an API key.' },
      'admin',
    )
    .build();
  const document = SwaggerModule.createDocument(app, config);
  const schemas = { ...document.components?.schemas, ...jsonSchemas() };
  return { ...document, components: { ...document.components, schemas } };
}
