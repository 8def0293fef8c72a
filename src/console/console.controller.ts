import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeEndpoint, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { requestMessages } from '../../domain/messages/en/request.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { ConsoleAssets } from './console-assets.js';

/** The page holds an admin's token, so it runs only this server's files and talks only to it. */
const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': [
    "default-src 'none'",
    ...['script', 'style', 'font', 'img', 'connect', 'worker'].map((kind) => `${kind}-src 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors'].map((name) => `${name} 'none'`),
  ].join('; '),
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-robots-tag': 'noindex',
};

/** A worker runs under the policy of its own script. Only there may WASM be compiled. */
const ASSET_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'wasm-unsafe-eval'; connect-src 'self'",
  'cache-control': 'public, max-age=31536000, immutable',
};

@ApiTags('Console')
@Controller('console')
export class ConsoleController {
  constructor(private readonly files: ConsoleAssets) {}

  @Get()
  @Route({ access: 'public', summary: "The console's page, which asks for a token" })
  async page(@Res() reply: FastifyReply): Promise<void> {
    const { page } = await this.files.read();
    await reply.headers(PAGE_HEADERS).send(page);
  }

  @Get('*')
  @ApiExcludeEndpoint()
  @Route({ access: 'public', summary: 'Lead a mistyped address, such as /console/, to the page' })
  async stray(@Res() reply: FastifyReply): Promise<void> {
    await reply.redirect('/console', 302);
  }

  @Get('assets/:name')
  @Route({ access: 'public', summary: "One of the console's scripts, styles and fonts" })
  async asset(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    const asset = (await this.files.read()).assets.get(name);
    if (asset === undefined) throw new Problem('NOT_FOUND', requestMessages.noSuchRoute());
    await reply.headers(ASSET_HEADERS).type(asset.type).send(asset.bytes);
  }
}
