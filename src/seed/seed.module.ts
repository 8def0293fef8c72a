import { Module } from '@nestjs/common';
import { SeedController } from './seed.controller.js';
import { Seeder } from './seeder.js';

@Module({ controllers: [SeedController], providers: [Seeder] })
export class SeedModule {}
