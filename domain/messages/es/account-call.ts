// Model-translated.
import type { accountCallMessages } from '../en/account-call.js';
import { translation } from '../message.js';

export const accountCall = translation<typeof accountCallMessages>('accountCall', {
  unknownProvider: 'El proveedor debe ser apple o google.',
  noIdToken: 'El proveedor no dio un token de identidad. Intenta iniciar sesión de nuevo.',
  nothingToLink:
    'No hay ningún inicio de sesión pendiente de vincular. Pídelo otra vez al proveedor.',
  badAvatar: 'Elige una imagen PNG, JPEG o WebP de hasta {kibibytes} KiB.',
  accountChanged: 'Entretanto ha iniciado sesión otra cuenta.',
});
