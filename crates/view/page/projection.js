// Web Mercator, in degrees.

import { clamp } from "./words.js";

const DEGREE = Math.PI / 180;
export const METRES_IN_A_DEGREE = 111195;

export const mercator = (latitude) => Math.asinh(Math.tan(clamp(latitude, -89, 89) * DEGREE)) / DEGREE;
export const latitudeOf = (y) => Math.atan(Math.sinh(y * DEGREE)) / DEGREE;

/** How much shorter than at the equator a degree of the map is there. */
export const shrinkingAt = (y) => 1 / Math.cosh(y * DEGREE);
