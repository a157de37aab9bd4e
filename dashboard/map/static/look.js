/** Colours, units and type. The server chooses them, so that the map agrees with the cards and the charts. */

const LONGEST_SCALE_BAR_PIXELS = 110;

/**
 * The colours, units and size that every map on the page is drawn in. Each scene brings them.
 * @type {import("./types.js").Look}
 */
export const look = {};

/** A distance as text, such as "850 m" or "1.2 km". */
export function distanceText(metres) {
  const { units } = look;
  if (metres / units.shortM < 999.5) return `${Math.round(metres / units.shortM)} ${units.short}`;
  return `${Number((metres / units.longM).toFixed(1))} ${units.long}`;
}

/** A speed as text, such as "50 km/h". */
export function speedText(kmh) {
  return `${Math.round((kmh * 1000) / look.units.longM)} ${look.units.speed}`;
}

/**
 * The longest round distance that fits a scale bar, as its length in pixels and as text.
 * @param {import("./types.js").Screen} screen
 */
export function scaleBar({ metresPerPixel }) {
  const { units } = look;
  const mostM = LONGEST_SCALE_BAR_PIXELS * metresPerPixel;
  const isShort = mostM < Math.min(units.longM, 2000 * units.shortM);
  const unitM = isShort ? units.shortM : units.longM;
  const unitName = isShort ? units.short : units.long;
  const power = 10 ** Math.floor(Math.log10(mostM / unitM));
  const amount = power * [5, 2, 1].find((step) => step * power <= mostM / unitM);
  return { pixels: (amount * unitM) / metresPerPixel, text: `${amount} ${unitName}` };
}

/** The page's typeface at a size and a weight, for a canvas. */
export function font(pixels, weight = 400) {
  return `${weight} ${Math.round(pixels)}px "Source Sans", system-ui, sans-serif`;
}
