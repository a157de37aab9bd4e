/**
 * Every arc's speed at every time of day, in the compact form of engine/traffic/field.py.
 *
 * Arcs that are slowed alike share a profile. A profile has a multiplier of the free-flow speed for each bin of the
 * day, and a floor under which it slows no arc. A multiplier of 0 closes the arc.
 */
import { DAY_S } from "./dom.js";
import { look } from "./look.js";

// The profile of the arcs that are never slowed.
const FREE_PROFILE = 0;

/**
 * The day without its longest quiet stretch, and with a slot to spare on either side.
 * @param {boolean[]} isBusy For each of the day's slots of time.
 * @param {number} slotS The length of a slot.
 * @returns {[number, number] | null} The start, and the end, which may lie past midnight. Null if all slots are alike.
 */
export function spanAround(isBusy, slotS) {
  const count = isBusy.length;
  const busy = [...isBusy.keys()].filter((slot) => isBusy[slot]);
  if (!busy.length || busy.length === count) return null;
  // From the busy slot before each, round the clock. A lone busy slot is a whole day from itself.
  const gaps = busy.map((slot, index) => (slot - busy.at(index - 1) + count) % count || count);
  const widest = Math.max(...gaps);
  const first = (busy[gaps.indexOf(widest)] - 1 + count) % count;
  const busyCount = count - widest + 1;
  return [first * slotS, (first + busyCount + 2) * slotS];
}

/** The engine's speed field: a profile per arc, and a multiplier per profile and bin. */
export class Speeds {
  /**
   * @param {object} packet What `speeds_packet` in dashboard/map/packets.py packed. Its fields become this object's.
   * @param {import("./roads.js").Roads} roads
   */
  constructor(packet, roads) {
    Object.assign(this, packet);
    this.roads = roads;
    this.binCount = Math.round(DAY_S / this.binS);
    /** The arcs that are ever slowed. */
    this.affected = [];
    const metresByProfile = new Float64Array(this.multiplier.length / this.binCount);
    for (let arc = 0; arc < roads.count; arc++) {
      if (this.profile[arc] === FREE_PROFILE) continue;
      this.affected.push(arc);
      metresByProfile[this.profile[arc]] += roads.lengthM[arc];
    }
    this.#sumUpBins(metresByProfile);
  }

  #sumUpBins(metresByProfile) {
    const { binCount } = this;
    // How congested each bin is: the metres of road, each weighted by the share of its speed that it loses.
    const load = new Float64Array(binCount);
    /** For each bin, whether a road is closed that is open at other times. */
    this.hasTimedClosure = new Array(binCount).fill(false);
    metresByProfile.forEach((metres, profile) => {
      const multipliers = this.multiplier.subarray(profile * binCount, (profile + 1) * binCount);
      const everOpens = multipliers.some((multiplier) => multiplier > 0);
      for (let bin = 0; bin < binCount; bin++) {
        load[bin] += metres * Math.max(0, 1 - multipliers[bin]);
        if (everOpens && multipliers[bin] === 0) this.hasTimedClosure[bin] = true;
      }
    });
    const calmest = Math.min(...load);
    const range = Math.max(...load) - calmest || 1;
    /** For each bin, from 0 in the day's calmest to 1 in its worst. What lasts all day does not count. */
    this.busyShare = load.map((metres) => (metres - calmest) / range);
    /** For each bin, whether anything happens in it. */
    this.isBusy = Array.from(this.busyShare, (share) => share > 0);
  }

  /** The same roads, flowing freely all day. */
  withoutTraffic() {
    const { binS, floorKmh, binCount, roads } = this;
    const profile = new Uint8Array(roads.count).fill(FREE_PROFILE);
    const multiplier = new Float32Array(binCount).fill(1);
    return new Speeds({ binS, floorKmh, profile, multiplier }, roads);
  }

  /** The start and the end of the day without its longest quiet stretch. The end may lie past midnight. */
  busySpanS() {
    return spanAround(this.isBusy, this.binS) ?? [0, DAY_S - 1];
  }

  /** Whether an arc is slowed at some time of day, and not merely as most of the town is. */
  standsOut(arc) {
    return this.profile[arc] !== FREE_PROFILE && this.affected.length < this.roads.count / 2;
  }

  /** The bin that a time falls in. Each day is like the first. */
  binAt(timeS) {
    return Math.floor(timeS / this.binS) % this.binCount;
  }

  /** An arc's speed in a bin, which is 0 while it is closed. */
  kmh(arc, bin) {
    const profile = this.profile[arc];
    const multiplier = this.multiplier[profile * this.binCount + bin];
    const free = this.roads.freeKmh[arc];
    const floor = Math.min(free, this.floorKmh[profile]);
    return multiplier > 0 ? Math.max(free * multiplier, floor) : 0;
  }

  /** The index in `look.bands` of an arc's slowdown, or -1 if it flows freely. */
  band(arc, bin) {
    const lost = 1 - this.kmh(arc, bin) / this.roads.freeKmh[arc];
    let band = look.bands.length - 1;
    while (band >= 0 && lost <= look.bands[band].from) band--;
    return band;
  }
}
