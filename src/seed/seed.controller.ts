import { Body, Controller, Delete, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { SEED_LIMITS, USUAL_SEED } from '../../domain/analytics/seed/seed-limits.js';
import { WholeField } from '../http/dto-fields.js';
import { Route } from '../http/route.js';
import { named } from '../openapi/named-schemas.js';
import { Seeder } from './seeder.js';

named('Seeded', z.object({ users: z.int().describe('Those who are new.'), events: z.int() }));
named('SeedRemoved', z.object({ users: z.int() }));

export interface Seeded {
  users: number;
  events: number;
}

class SeedDto {
  @WholeField(1, SEED_LIMITS.usersPerRequest, { description: 'How many users to make.' })
  count!: number;

  @WholeField(1, SEED_LIMITS.users, { optional: true, description: "The first one's number." })
  first: number = 1;

  @WholeField(1, SEED_LIMITS.days, { optional: true, description: 'How far back they go.' })
  days: number = USUAL_SEED.days;

  @WholeField(0, 999_999_999, { optional: true })
  seed: number = USUAL_SEED.seed;
}

@ApiTags('Admin')
@Controller('v1/admin/seed')
export class SeedController {
  constructor(private readonly seeder: Seeder) {}

  @Post()
  @Route({
    access: 'admin',
    summary: 'Add synthetic users with a history',
    description: 'A seed and a number name one user, so a repeat adds nothing.',
    answer: 'Seeded',
  })
  async add(@Body() { count, first, days, seed }: SeedDto): Promise<Seeded> {
    const seeded = { users: 0, events: 0 };
    for (let number = first; number < first + count; number++) {
      const events = await this.seeder.add(seed, number, days);
      seeded.users += Number(events !== undefined);
      seeded.events += events ?? 0;
    }
    return seeded;
  }

  @Delete()
  @Route({
    access: 'admin',
    summary: 'Erase synthetic users',
    description: 'It takes up to 1,000. Repeat it until it answers 0.',
    status: 202,
    answer: 'SeedRemoved',
  })
  async remove(): Promise<{ users: number }> {
    return { users: await this.seeder.removeSome() };
  }
}
