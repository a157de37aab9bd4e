/**
 * The shapes that dashboard/map/scene.py sends.
 *
 * @typedef {[number, number]} Pair
 *
 * @typedef {"before" | "between" | "after" | "together" | "split"} Mode
 *
 * @typedef {object} Marker
 * @property {Mode[]} [modes] Where it shows, if not everywhere.
 * @property {"jam" | "end" | "stop" | "depot" | "closure" | "sign"} kind
 * @property {string} label
 * @property {string} title Shown on hover.
 * @property {Pair} [at] Longitude and latitude, unless the marker sits on an arc.
 * @property {number} [arc]
 * @property {{to: Pair, long: boolean}} [link] The point of a street at which it is served, and whether that is far.
 * @property {number[]} [arcs] All that a closure closes.
 * @property {boolean} [bothWays] Whether those arcs run in both directions.
 * @property {string} [id] Names its card, and is sent with each edit of it.
 * @property {boolean} [open] Whether its card is open. editing.js adds that.
 * @property {boolean} [quiet] Makes a jam a small sign, for a view that is about something else.
 * @property {boolean} [selected]
 * @property {number} [radiusM] Of a jam's congestion circle.
 * @property {boolean} [warning]
 * @property {boolean} [late]
 * @property {Record<Mode, object>} [inMode] What becomes of a stop in each plan: its `vehicle`, its `order`, the
 * vehicle's `colour`, `text` and whether it is `hollow`, a `remark`, and `late` or `warning`. sides.js merges that in.
 *
 * @typedef {object} Card What a click on a marker shows. See dashboard/findings/marker_cards.py.
 * @property {string} title
 * @property {string} about
 * @property {[string, string][]} facts
 * @property {Record<string, string>} fields
 * @property {Record<string, string>} buttons
 * @property {"arc" | "kerb"} [lands]
 *
 * @typedef {object} Route
 * @property {string} name
 * @property {Mode[]} [modes]
 * @property {string} colour
 * @property {number[]} dash The lengths of a dash and a gap, in line widths, or nothing.
 * @property {string} label Written on its vehicle.
 * @property {string} [vehicle] The name by which it can be chosen.
 * @property {string} [text] The colour of its label.
 * @property {Pair} [servingS] When it reaches its first stop, and when it leaves its last.
 * @property {boolean} [thin] Whether it is only there for reference.
 * @property {boolean} [lineOnly] Whether no vehicle drives along it.
 * @property {number} lane Line widths to the right of the street's centre.
 * @property {[number, number, number][]} track Longitude, latitude and time.
 *
 * @typedef {object} Dots
 * @property {string} name
 * @property {string} colour
 * @property {Mode[]} [modes]
 * @property {[number, number, number][]} points Longitude, latitude, and a dot's radius or a ripple's start.
 * @property {number} [lastsS] Makes them ripples, which grow to `radiusM` in this time.
 * @property {number} [radiusM]
 *
 * @typedef {{spanS: Pair, startS: number, keepS: Pair, cue: string}} ClockSettings
 *
 * @typedef {object} Scene
 * @property {string} network
 * @property {string} view
 * @property {number} opened Changes when another scenario is opened.
 * @property {number} lastClick
 * @property {string} roadsHeld The network whose roads the server believes the browser to have.
 * @property {[Pair, Pair]} frame
 * @property {string} title
 * @property {string} fileName For pictures and videos.
 * @property {string} hint What a click does. Without one, clicks do nothing. It ends in "to" and a deed, such
 * as "to add a stop", from which a touch screen's button takes its words.
 * @property {Record<string, Card>} [cards] By the id of each marker that can be edited. Only the page sends these.
 * @property {Record<string, string>} [fieldLabels] By the name of each field that a card can have.
 * @property {number} [revision] Rises with each edit, undo and redo.
 * @property {string} [refusal] Why the last edit was refused.
 * @property {boolean} [waits] Whether the server waits for a second click, which Esc calls off.
 * @property {{labels: Record<Mode, string>, start: Mode, cue: string, before: "same" | "free" | "other"}} switch
 * `before` says which speeds that side has.
 * @property {Look} look
 * @property {boolean} presenting
 * @property {ClockSettings} clock
 * @property {Marker[]} markers
 * @property {Route[]} routes
 * @property {string} vehicle The one that stands out, or empty.
 * @property {Dots[]} dots
 * @property {boolean} stale
 * @property {number[]} wrongArcs Slowed by a circle, though no queue reaches them.
 * @property {Pair[]} rings Arcs of a jam's queue, each with the number of its ring.
 * @property {string} action The label of a button that reports the area in view, or empty.
 * @property {string | null} tiles
 * @property {string} credit
 *
 * @typedef {{label: string, colour?: string, dash?: number[], alert?: boolean, vehicle?: string, text?: string}} Key
 *
 * @typedef {object} Look The colours ink, muted, paper, ground, alert, caution and wrong, and:
 * @property {Record<"water" | "park", {fill: string, ink: string}>} areas
 * @property {string[]} streets From minor to main.
 * @property {(Key & {from: number})[]} bands By the share of speed lost.
 * @property {{long: string, longM: number, short: string, shortM: number, speed: string}} units
 * @property {number} size 1, or more for a projector.
 *
 * @typedef {object} Picture What one pane shows: some of a scene's markers and routes, and:
 * @property {string} label
 * @property {import("./speeds.js").Speeds} speeds
 * @property {import("./speeds.js").Speeds | null} against With these, it shows the difference.
 * @property {boolean} restrictions Whether it shows banned turns and streets without through traffic.
 *
 * @typedef {{x: number, y: number, angle: number}} Spot The middle of a name in pixels, and its slope in radians.
 *
 * @typedef {Spot & {text: string, lines: string[], width: number, font: string, colour: string}} Name
 *
 * @typedef {{x: number, y: number, scale: number, width: number, height: number, metresPerPixel: number}} Screen
 * A point (px, py) of the roads is at pixel (x + px * scale, y - py * scale).
 */
export {};
