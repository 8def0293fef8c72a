// Model-translated.
import type { usageMessages } from '../en/usage.js';
import { translation } from '../message.js';

export const usage = translation<typeof usageMessages>('usage', {
  notAClient: 'Pasa lo que devolvió createClient.',
  needsDatabase: 'Pasa openDatabase, de uno de los controladores.',
  needsSecureStore: 'Pasa secureStore, que guarda los tokens.',
  needsRandomBytes: 'Pasa randomBytes: no existe crypto.getRandomValues.',
  badLanguage: 'language debe ser english, o el idioma de una entrada como handz-sync-client/es.',
  badUrl: 'url debe ser una dirección como https://sync.example.com.',
  insecureUrl:
    'HTTP sin cifrar expondría los tokens de camino a {host}. Usa https o activa allowInsecureHttp.',
  notASingleton: '{entityType} no es un tipo registrado con una entidad por usuario.',
  notACollection: '{entityType} no es un tipo registrado con entidades que crean los usuarios.',
  fieldsNotObject: 'Los campos deben ser un objeto.',
  fromOtherEntity: 'from debe ser un elemento de la entidad que se guarda.',
  fromOtherAccount: 'from debe ser un elemento de la cuenta con la sesión iniciada.',
});
