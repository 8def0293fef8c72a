// Model-translated.
import type { problemMessages } from '../en/problem.js';
import { translation } from '../message.js';

export const problem = translation<typeof problemMessages>('problem', {
  BAD_REQUEST: 'No se puede leer la solicitud.',
  INVALID_JSON: 'El cuerpo no es JSON válido.',
  VALIDATION_FAILED: 'Falta un campo o es incorrecto. `errors` indica cuáles.',
  INVALID_CURSOR: 'El cursor o la marca están dañados, o son de otro usuario u otro filtro.',
  WEAK_PASSWORD: 'La contraseña nueva es demasiado fácil de adivinar.',
  INVALID_LINK: 'El código enviado por correo es incorrecto, ha caducado o ya se ha usado.',
  INVALID_PROVIDER_TOKEN:
    'El token de Apple o Google no supera una comprobación, que se indica en `detail`.',
  INVALID_SIGNED_PAYLOAD: 'El App Store no ha firmado esto para esta app, o está incompleto.',
  UNKNOWN_PRODUCT: 'La compra no es de una suscripción que dé acceso a Pro.',
  UNAUTHORIZED: 'Falta el token, es incorrecto o se ha revocado.',
  TOKEN_EXPIRED: 'El token de acceso ha caducado. Renuévalo.',
  INVALID_CREDENTIALS: 'El correo o la contraseña son incorrectos.',
  INVALID_REFRESH_TOKEN: 'El token de renovación ya no es válido. Vuelve a iniciar sesión.',
  ACCOUNT_DELETED: 'Esta cuenta se ha eliminado.',
  WRONG_PASSWORD: 'La contraseña actual es incorrecta. La sesión sigue abierta.',
  ACCOUNT_DISABLED: 'Un administrador ha desactivado la cuenta.',
  EMAIL_NOT_VERIFIED: 'Para esto necesitas un correo verificado.',
  ROLE_NOT_ALLOWED: 'El rol de la clave de API no da acceso a esta ruta.',
  NOT_FOUND: 'No existe esa ruta o ese recurso, o pertenece a otra persona.',
  REQUEST_TIMEOUT: 'La solicitud ha tardado demasiado en llegar.',
  EMAIL_TAKEN: 'Ya hay una cuenta con este correo.',
  HANDLE_TAKEN: 'Otra cuenta tiene este nombre de usuario.',
  KEY_NAME_TAKEN: 'Una clave de API tiene este nombre, o lo tuvo.',
  LINK_REQUIRED:
    'Ya hay una cuenta con este correo. Inicia sesión en ella y luego vincula el proveedor.',
  ALREADY_LINKED: 'Ese inicio de sesión es de otra cuenta, o esta cuenta ya tiene uno distinto.',
  LAST_SIGN_IN_METHOD: 'Si lo quitas, no quedará ninguna forma de entrar en la cuenta.',
  CURSOR_RESET: 'El registro ya no contiene el evento al que apunta el cursor o la marca.',
  SUBSCRIPTION_TAKEN: 'La suscripción pertenece a otra cuenta.',
  FLOW_TOO_LARGE: 'El flujo ha crecido demasiado para compartirlo desde que se creó su enlace.',
  PRO_REQUIRED: 'Solo el plan Pro y su prueba permiten hacer esto.',
  MEDIA_CAP_REACHED: 'El vídeo no cabe en el almacenamiento del plan.',
  UPLOAD_OFFSET_MISMATCH: 'La subida va por otra posición. Consúltala y sigue desde ahí.',
  UPLOAD_IN_USE: 'Un vídeo usa esta subida. Elimina el vídeo.',
  TUS_VERSION_UNSUPPORTED: 'La solicitud necesita la cabecera `Tus-Resumable: 1.0.0`.',
  RANGE_NOT_SATISFIABLE: 'El intervalo queda fuera del vídeo.',
  CHECKSUM_MISMATCH: 'Los bytes no coinciden con su SHA-256, así que se ha eliminado la subida.',
  BODY_TOO_LARGE: 'El cuerpo supera su límite de tamaño.',
  TOO_MANY_OPS: 'El envío contiene más operaciones de las permitidas.',
  UNSUPPORTED_MEDIA_TYPE: 'El cuerpo tiene un formato o una codificación no admitidos.',
  RATE_LIMITED: 'Demasiadas solicitudes. Espera lo que indica `Retry-After`.',
  LOGIN_THROTTLED:
    'Demasiadas contraseñas incorrectas. Espera lo que indica `Retry-After` o restablece la contraseña.',
  HEADERS_TOO_LARGE: 'La dirección y las cabeceras superan su límite de tamaño.',
  INTERNAL_ERROR: 'El servidor ha fallado. Puedes volver a enviar la solicitud sin riesgo.',
  PROVIDER_NOT_CONFIGURED:
    'El inicio de sesión con este proveedor no está configurado en este servidor.',
  BILLING_NOT_CONFIGURED: 'La facturación del App Store no está configurada en este servidor.',
  UNAVAILABLE:
    'El servidor, la base de datos o el registro no pueden responder ahora. Vuelve a enviarlo.',
  READ_MODEL_BEHIND: 'Un modelo de lectura aún no refleja tus propios cambios.',
});
