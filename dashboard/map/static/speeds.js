import { DAY_S } from "./dom.js";

/** The engine's speed field: a profile per arc, and a multiplier per profile and bin. */
export class Speeds {
  /** @param {import("./roads.js").Roads} roads */
  constructor(packet, roads) {
    Object.assign(this, packet);
    this.roads = roads;
    this.binCount = Math.round(DAY_S / this.binS);
    /** The arcs that are ever slowed. */
    this.affected = [];
    const metres = new Float64Array(this.multiplier.length / this.binCount);
    this.profile.forEach((profile, arc) => {
      if (profile) this.affected.push(arc);
      metres[profile] += roads.lengthM[arc];
    });
    /** How congested each bin is, for the time bar. */
    this.load = new Float64Array(this.binCount);
    this.multiplier.forEach((multiplier, index) => {
      this.load[index % this.binCount] += metres[Math.floor(index / this.binCount)] * Math.max(0, 1 - multiplier);
    });
  }

  /** @param {number} timeS */
  binAt(timeS) {
    return Math.floor(timeS / this.binS) % this.binCount;
  }

  kmh(arc, bin) {
    const free = this.roads.freeKmh[arc];
    const multiplier = this.multiplier[this.profile[arc] * this.binCount + bin];
    return multiplier > 0 ? Math.max(free * multiplier, Math.min(free, this.minKmh)) : 0;
  }

  /** The index in `bands` of an arc's slowdown, or -1 if it flows freely. */
  band(arc, bin) {
    const lost = 1 - this.kmh(arc, bin) / this.roads.freeKmh[arc];
    let band = this.bands.length - 1;
    while (band >= 0 && lost <= this.bands[band].from) band--;
    return band;
  }
}
