// Model-translated.
import type { fieldMessages } from '../en/field.js';
import { translation } from '../message.js';

export const field = translation<typeof fieldMessages>('field', {
  required: 'Falta {path}.',
  invalid: 'El valor de {path} no es válido.',
  unknown: 'No se reconoce {path}.',
  string: '{path} debe ser texto.',
  number: '{path} debe ser un número.',
  flag: '{path} debe ser true o false.',
  list: '{path} debe ser una lista.',
  object: '{path} debe ser un objeto.',
  objectOrNull: '{path} debe ser un objeto, o null para una eliminación.',
  uuid: '{path} debe ser un UUID.',
  time: '{path} debe ser una fecha RFC 3339, como 2030-01-31T18:00:00Z.',
  date: '{path} debe ser una fecha, como 2030-01-31.',
  link: '{path} debe ser una dirección http o https.',
  oneOf: '{path} debe ser uno de estos valores: {words}.',
  someOf: '{path} debe ser una lista con valores de entre estos: {words}.',
  text: '{path} debe ser un texto de entre {min} y {max} caracteres.',
  whole: '{path} debe ser un número entero.',
  wholeFromOne: '{path} debe ser un número entero a partir de 1.',
  wholeBetween: '{path} debe ser un número entero entre {min} y {max}.',
  between: '{path} debe ser un número entre {min} y {max}.',
  atMost: '{path} debe ser como máximo {limit}.',
  atLeast: '{path} debe ser como mínimo {limit}.',
  below: '{path} debe ser menor que {limit}.',
  above: '{path} debe ser mayor que {limit}.',
  tooLong: '{path} puede tener como máximo {limit, plural, one {# carácter} other {# caracteres}}.',
  tooShort: '{path} necesita al menos {limit, plural, one {# carácter} other {# caracteres}}.',
  tooMany:
    '{path} puede contener como máximo {limit, plural, one {# elemento} other {# elementos}}.',
  tooFew: '{path} necesita al menos {limit, plural, one {# elemento} other {# elementos}}.',
  unsafeNumber:
    '{path} es un número que JSON no puede representar con exactitud; envíalo como texto.',
  notJson: '{path} no es un valor JSON.',
  tooDeep: '{path} supera los {max} niveles de anidamiento.',
  farTooLarge: '{path} supera con mucho su límite de tamaño.',
  reserved: '{path} es un nombre de campo reservado.',
  twice: '{path} aparece dos veces.',
  timeOfDay: '{path} debe ser una hora entre 00:00 y 23:59.',
});
