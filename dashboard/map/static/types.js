/**
 * The shapes that dashboard/map/scene.py sends.
 *
 * @typedef {[number, number]} Pair
 *
 * @typedef {object} Marker
 * @property {"jam" | "end" | "stop" | "depot" | "closure" | "sign"} kind
 * @property {string} label
 * @property {string} title Shown on hover.
 * @property {Pair} [at] Longitude and latitude, unless the marker sits on an arc.
 * @property {number} [arc]
 * @property {string} [id] Returned when the marker is clicked.
 * @property {boolean} [selected]
 * @property {number} [radiusM] Of a jam's congestion circle.
 * @property {boolean} [warning]
 * @property {boolean} [late]
 *
 * @typedef {object} Route
 * @property {string} name
 * @property {string} colour
 * @property {string} label Written on its vehicle.
 * @property {number} lane Line widths to the right of the street's centre.
 * @property {[number, number, number][]} track Longitude, latitude and time.
 *
 * @typedef {{spanS: Pair, startS: number, keepS: Pair, cue: string}} ClockSettings
 *
 * @typedef {object} Scene
 * @property {string} network
 * @property {string} view
 * @property {number} opened Changes when another scenario is opened.
 * @property {number} lastClick
 * @property {boolean} seen Whether the server knows that the map has been drawn.
 * @property {[Pair, Pair]} frame
 * @property {string} hint
 * @property {ClockSettings} clock
 * @property {Marker[]} markers
 * @property {Route[]} routes
 * @property {boolean} stale
 * @property {number[]} wrongArcs Slowed by a circle, though no queue reaches them.
 * @property {string} action The label of a button that reports the area in view, or empty.
 * @property {string | null} tiles
 * @property {string} credit
 *
 * @typedef {{x: number, y: number, scale: number, width: number, height: number, metresPerPixel: number}} Screen
 * A point (px, py) of the roads is at pixel (x + px * scale, y - py * scale).
 */
export {};
