import { defineMessages } from '../message.js';

export const usageMessages = defineMessages('usage', {
  notAClient: 'Pass what createClient returned.',
  needsDatabase: 'Pass openDatabase, from one of the drivers.',
  needsSecureStore: 'Pass secureStore, which keeps the tokens.',
  needsRandomBytes: 'Pass randomBytes: there is no crypto.getRandomValues.',
  badLanguage: 'language must be english, or one from an entry such as handz-sync-client/es.',
  badUrl: 'url must be an address such as https://sync.example.com.',
  insecureUrl:
    'Plain HTTP would show tokens on the way to {host}. Use https, or set allowInsecureHttp.',
  notASingleton: '{entityType} is not a registered type with one entity for each user.',
  notACollection: '{entityType} is not a registered type with entities that users create.',
  fieldsNotObject: 'The fields must be an object.',
  fromOtherEntity: 'from must be an item of the entity that is saved.',
  fromOtherAccount: 'from must be an item of the account that is signed in.',
});
