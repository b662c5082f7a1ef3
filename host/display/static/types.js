// @ts-check
// The shapes that the page's parts hand to each other. There is no code here.

/**
 * @typedef {{ bearing: number, rangeM: number }} Place From the radar, in the picture's bearings.
 * @typedef {{ x: number, y: number }} Point On the screen.
 */

export {};
