/**
 * Which streets most deserve a name on the screen, and where along each the name could go.
 * @import {Screen, Spot} from "./types.js"
 * @import {Roads} from "./roads.js"
 */
import { clipped } from "./room.js";

// By rank: how much a metre of street counts towards its claim to a name.
const RANK_WEIGHTS = [1, 2.5, 5];
// A street is sampled at this spacing, and a name may start at each sample.
const STEP_PIXELS = 8;
// A street carries on through a junction if the cosine of its turn is above this.
const CARRIES_ON = 0.5;
// A spot's cost is its pixels from the street's middle, and these for lying on a jam and for each pixel of bend.
const JAM_COST = 600;
const STRAY_COST = 25;

/**
 * The named streets in view, the most deserving first: by their length on the screen, their class, and a little by
 * their whole length, since a street that crosses the town is known even where little of it shows. Each has the rank
 * that is its mean over that whole length.
 * @param {Roads} roads
 * @param {Screen} screen
 * @param {number} leastRank Streets of a lower rank are left out.
 * @returns {{name: string, arcs: number[], shownM: number, rank: number}[]}
 */
export function streetsInView(roads, screen, leastRank) {
  const wholeM = new Float64Array(roads.names.length);
  const rankM = new Float64Array(roads.names.length);
  const streets = new Map();
  for (let arc = 0; arc < roads.count; arc++) {
    const code = roads.name[arc];
    const rank = roads.rank[arc];
    if (!roads.names[code] || roads.isTwin[arc]) continue;
    wholeM[code] += roads.lengthM[arc];
    rankM[code] += roads.lengthM[arc] * rank;
    if (rank < leastRank || !roads.isVisible(arc, screen)) continue;
    if (!streets.has(code)) streets.set(code, { name: roads.names[code], arcs: [], shownM: 0, claim: 0 });
    const street = streets.get(code);
    street.arcs.push(arc);
    street.shownM += roads.lengthM[arc];
    street.claim += roads.lengthM[arc] * RANK_WEIGHTS[rank];
  }
  for (const [code, street] of streets) {
    street.claim *= Math.sqrt(wholeM[code]);
    street.rank = Math.round(rankM[code] / (wholeM[code] || 1));
  }
  return [...streets.values()].sort((one, other) => other.claim - one.claim);
}

function direction([x0, y0], [x1, y1]) {
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  return [(x1 - x0) / length, (y1 - y0) / length];
}

/** Join arcs end to end, whichever way they run, into lines of points. A point is an x, a y and its arc. */
function joined(roads, arcs, screen) {
  const unused = new Set(arcs.map((arc) => roads.pixels(arc, screen, 0).map(([x, y]) => [x, y, arc])));
  const key = ([x, y]) => Math.round(4 * x) * 1e7 + Math.round(4 * y);
  const ends = [...unused].flatMap((piece) => [
    { piece, onward: piece },
    { piece, onward: piece.toReversed() },
  ]);
  const startingAt = Map.groupBy(ends, ({ onward }) => key(onward[0]));

  const extend = (line) => {
    for (;;) {
      const [east, south] = direction(line.at(-2), line.at(-1));
      let best = { straightness: CARRIES_ON };
      for (const { piece, onward } of startingAt.get(key(line.at(-1)))) {
        const [onwardEast, onwardSouth] = direction(onward[0], onward[1]);
        const straightness = east * onwardEast + south * onwardSouth;
        if (unused.has(piece) && straightness > best.straightness) best = { straightness, piece, onward };
      }
      if (!best.piece) return line;
      unused.delete(best.piece);
      line.push(...best.onward.slice(1));
    }
  };
  const lines = [];
  for (const piece of unused) {
    unused.delete(piece);
    lines.push(extend(extend([...piece]).reverse()));
  }
  return lines;
}

/** Evenly spaced points along each part of a line that is on the screen. */
function sampled(line, screen) {
  const runs = [[]];
  let ahead = 0;
  for (let index = 1; index < line.length; index++) {
    const shown = clipped(line[index - 1], line[index], screen);
    if (!shown) {
      if (runs.at(-1).length) runs.push([]);
      continue;
    }
    const [[x0, y0], [x1, y1]] = shown;
    const [, , arc] = line[index];
    const length = Math.hypot(x1 - x0, y1 - y0);
    for (; ahead < length; ahead += STEP_PIXELS) {
      runs.at(-1).push([x0 + ((x1 - x0) * ahead) / length, y0 + ((y1 - y0) * ahead) / length, arc]);
    }
    ahead -= length;
  }
  return runs;
}

/**
 * The straight stretches of a street that are long enough for its name. The best come first: those that hide no jam,
 * bend least and lie nearest the street's middle.
 * @param {import("./speeds.js").Speeds} speeds
 * @param {number[]} arcs
 * @param {Screen} screen
 * @param {number} width The name's, in pixels.
 * @param {number} mostStray How many pixels a stretch may stray from a straight line.
 * @returns {(Spot & {onJam: boolean})[]}
 */
export function streetSpots(speeds, arcs, screen, width, mostStray) {
  const steps = Math.ceil(width / STEP_PIXELS);
  const spots = [];
  for (const run of joined(speeds.roads, arcs, screen).flatMap((line) => sampled(line, screen))) {
    for (let first = 0; first + steps < run.length; first++) {
      const stretch = run.slice(first, first + steps + 1);
      const [x0, y0] = stretch[0];
      const [x1, y1] = stretch.at(-1);
      const [east, south] = direction([x0, y0], [x1, y1]);
      const stray = Math.max(...stretch.map(([x, y]) => Math.abs((x - x0) * south - (y - y0) * east)));
      const doublesBack = Math.hypot(x1 - x0, y1 - y0) < 0.9 * width;
      if (stray > mostStray || doublesBack) continue;
      const jammed = stretch.filter(([, , arc]) => speeds.standsOut(arc)).length / stretch.length;
      const fromMiddle = Math.abs(first - (run.length - steps) / 2) * STEP_PIXELS;
      // A long run is better than a short one, which may be a slip road.
      const cost = JAM_COST * jammed + STRAY_COST * stray + fromMiddle - (run.length * STEP_PIXELS) / 2;
      // The arc tangent keeps the text from standing on its head.
      spots.push({ x: (x0 + x1) / 2, y: (y0 + y1) / 2, angle: Math.atan(south / east), onJam: jammed > 0.25, cost });
    }
  }
  return spots.sort((one, other) => one.cost - other.cost);
}
