import type { Line } from './browser/chart-spec.js';

export const BLUE = '#175cd3';
export const ORANGE = '#dc6803';
export const RED = '#b42318';
export const GREY = '#98a2b3';
export const PALETTE = [BLUE, ORANGE, '#079455', '#9e4fd1'];
export const SHADE = '#175cd330';

export const edge = (values: Line['values']): Line => ({ values, colour: BLUE, style: 'hidden' });
