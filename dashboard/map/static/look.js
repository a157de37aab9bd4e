/**
 * The colours, units and size that every map on the page is drawn in. Each scene brings them.
 * @type {import("./types.js").Look}
 */
export const look = {};

/** @param {number} metres */
export function distanceText(metres) {
  const { units } = look;
  if (metres / units.shortM < 999.5) return `${Math.round(metres / units.shortM)} ${units.short}`;
  return `${Number((metres / units.longM).toFixed(1))} ${units.long}`;
}

/** @param {number} kmh */
export function speedText(kmh) {
  return `${Math.round((kmh * 1000) / look.units.longM)} ${look.units.speed}`;
}

/** The longest round distance that is at most this long. @param {number} metres */
export function roundDistance(metres) {
  const unitM = metres < Math.min(look.units.longM, 2000 * look.units.shortM) ? look.units.shortM : look.units.longM;
  const power = 10 ** Math.floor(Math.log10(metres / unitM));
  const amount = power * [5, 2, 1].find((step) => step * power <= metres / unitM);
  return {
    metres: amount * unitM,
    text: `${amount} ${unitM === look.units.longM ? look.units.long : look.units.short}`,
  };
}

/** @param {number} pixels */
export function font(pixels, weight = 400) {
  return `${weight} ${Math.round(pixels)}px "Source Sans", system-ui, sans-serif`;
}
