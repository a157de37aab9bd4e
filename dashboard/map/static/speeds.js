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
    /** How congested each bin is: the metres of road, each weighted by the share of its speed that it loses. */
    this.load = new Float64Array(this.binCount);
    this.multiplier.forEach((multiplier, index) => {
      const profile = Math.floor(index / this.binCount);
      const bin = index % this.binCount;
      this.load[bin] += metresByProfile[profile] * Math.max(0, 1 - multiplier);
    });
  }

  /** The same roads, flowing freely all day. */
  withoutTraffic() {
    const { binS, floorKmh, binCount, roads } = this;
    const profile = new Uint8Array(roads.count).fill(FREE_PROFILE);
    const multiplier = new Float32Array(binCount).fill(1);
    return new Speeds({ binS, floorKmh, profile, multiplier }, roads);
  }

  /** The start and the end of the day without its longest quiet stretch. They may lie past midnight. */
  busySpanS() {
    const { binCount, binS } = this;
    const busy = [...this.load.keys()].filter((bin) => this.load[bin] > 0);
    if (!busy.length || busy.length === binCount) return [0, DAY_S - 1];
    // From the busy bin before each, round the clock. A lone busy bin is a whole day from itself.
    const gaps = busy.map((bin, index) => (bin - busy.at(index - 1) + binCount) % binCount || binCount);
    const widest = Math.max(...gaps);
    // The span starts one bin early. Adding a day keeps that from falling before midnight.
    const first = busy[gaps.indexOf(widest)] + binCount - 1;
    const end = first + binCount - widest + 2;
    return [first * binS, end * binS];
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
