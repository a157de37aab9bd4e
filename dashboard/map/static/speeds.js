import { DAY_S } from "./dom.js";
import { look } from "./look.js";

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
    for (let arc = 0; arc < roads.count; arc++) {
      if (!this.profile[arc]) continue;
      this.affected.push(arc);
      metres[this.profile[arc]] += roads.lengthM[arc];
    }
    /** How congested each bin is, for the time bar. */
    this.load = new Float64Array(this.binCount);
    this.multiplier.forEach((multiplier, index) => {
      this.load[index % this.binCount] += metres[Math.floor(index / this.binCount)] * Math.max(0, 1 - multiplier);
    });
  }

  withoutTraffic() {
    const { binS, floorKmh, binCount, roads } = this;
    const [profile, multiplier] = [new Uint8Array(roads.count), new Float32Array(binCount).fill(1)];
    return new Speeds({ binS, floorKmh, profile, multiplier }, roads);
  }

  /** The day without its longest quiet stretch. The end may lie past midnight. */
  busySpanS() {
    const busy = [...this.load.keys()].filter((bin) => this.load[bin] > 0);
    if (!busy.length || busy.length === this.binCount) return [0, DAY_S - 1];
    const gaps = busy.map((bin, index) => (bin - busy.at(index - 1) + this.binCount) % this.binCount || this.binCount);
    const widest = Math.max(...gaps);
    const first = busy[gaps.indexOf(widest)] + this.binCount - 1;
    return [first * this.binS, (first + this.binCount - widest + 2) * this.binS];
  }

  /** @param {number} timeS */
  binAt(timeS) {
    return Math.floor(timeS / this.binS) % this.binCount;
  }

  kmh(arc, bin) {
    const free = this.roads.freeKmh[arc];
    const multiplier = this.multiplier[this.profile[arc] * this.binCount + bin];
    return multiplier > 0 ? Math.max(free * multiplier, Math.min(free, this.floorKmh[this.profile[arc]])) : 0;
  }

  /** The index in `bands` of an arc's slowdown, or -1 if it flows freely. */
  band(arc, bin) {
    const lost = 1 - this.kmh(arc, bin) / this.roads.freeKmh[arc];
    let band = look.bands.length - 1;
    while (band >= 0 && lost <= look.bands[band].from) band--;
    return band;
  }
}
