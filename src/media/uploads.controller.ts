import { Controller, Delete, Head, Options, Param, Patch, Post, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiHeader, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { IdParams } from '../http/id-params.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { Settings } from '../settings/settings.js';
import { uploadView } from './media-schemas.js';
import { Transfers } from './transfers.js';
import { CHUNK_TYPE, TUS_VERSION, tusRequest } from './tus-request.js';
import { Uploads } from './uploads.js';

const PATH = '/v1/uploads';
/** Short of the limit on any request, whose 408 tus clients take as final. After a cut they resume. */
const LONGEST_BODY_MS = 110_000;

const header = (name: string, description: string): MethodDecorator & ClassDecorator =>
  ApiHeader({ name, description, required: true });

@ApiTags('Video')
@header('Tus-Resumable', TUS_VERSION)
@Controller(PATH)
export class UploadsController {
  constructor(
    private readonly uploads: Uploads,
    private readonly transfers: Transfers,
    private readonly settings: Settings,
  ) {}

  @Options()
  @Route({ access: 'user', summary: 'See what this tus server supports', status: 204 })
  describe(@CurrentCaller() caller: Caller, @Res() reply: FastifyReply): Promise<void> {
    return this.answer(caller, reply);
  }

  @Post()
  @header('Upload-Length', 'The size of the file in bytes')
  @header('Upload-Metadata', '`sha256`, a space, and the hexadecimal hash in Base64')
  @Route({
    access: 'user',
    summary: 'Reserve room for an upload, or find the one of the same content',
    status: 201,
    answer: 'Upload',
    limit: { count: 600, seconds: 600 },
  })
  create(@CurrentCaller() caller: Caller, @Res() reply: FastifyReply): Promise<void> {
    return this.answer(caller, reply);
  }

  @Head(':id')
  @Route({ access: 'user', summary: "Learn an upload's offset" })
  offset(
    @CurrentCaller() caller: Caller,
    @Param() { id }: IdParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.answer(caller, reply, id);
  }

  @Patch(':id')
  @header('Upload-Offset', 'Where in the file these bytes begin')
  @ApiConsumes(CHUNK_TYPE)
  @ApiBody({ schema: { type: 'string', format: 'binary' } })
  @Route({ access: 'user', summary: 'Add bytes to an upload', status: 204 })
  async append(
    @CurrentCaller() caller: Caller,
    @Param() { id }: IdParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { raw } = reply.request;
    this.transfers.admit(caller.userId, reply);
    const cut = setTimeout(() => raw.complete || raw.destroy(), LONGEST_BODY_MS);
    try {
      await this.answer(caller, reply, id);
    } catch (error) {
      // Node drains a body that nobody has begun to read, and no other.
      if (raw.readableDidRead && !raw.complete) void reply.header('connection', 'close');
      throw error;
    } finally {
      clearTimeout(cut);
    }
  }

  @Delete(':id')
  @Route({ access: 'user', summary: 'Cancel an upload and free its room', status: 204 })
  terminate(
    @CurrentCaller() caller: Caller,
    @Param() { id }: IdParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.answer(caller, reply, id);
  }

  private async answer({ userId }: Caller, reply: FastifyReply, id?: string): Promise<void> {
    const { uploads } = this;
    const { raw, method } = reply.request;
    void reply.headers({ 'tus-resumable': TUS_VERSION, 'tus-version': TUS_VERSION });
    await uploads.requirePro(userId);
    let named = id === undefined ? undefined : await uploads.own(userId, id);
    const request = tusRequest(raw, named ? `${PATH}/${named.id}` : PATH);
    if (named && method === 'HEAD') named = await uploads.verified(named);

    const { exchange } = await import('./tus-exchange.js');
    const capBytes = this.settings.productValues.mediaCapBytes;
    const given = { uploads, userId, path: PATH, upload: named, capBytes };
    const { response, upload } = await exchange(request, given);
    // The library's CORS headers are left out, since it would allow every origin.
    response.headers.forEach((value, name) => {
      if (/^(tus-|upload-|location$)/.test(name)) void reply.header(name, value);
    });
    void reply.status(response.status);
    if (method !== 'POST' || upload === undefined) return void reply.send();
    void reply.header('upload-offset', upload.received).send(uploadView(upload));
  }
}
